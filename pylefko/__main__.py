"""``python -m pylefko`` is the ``pylefko`` command."""

from pylefko.cli.main import main

if __name__ == "__main__":
    main(prog_name="pylefko")
