"""When each of lefko3's faults strikes, and how it turns a right result into the recorded one."""
