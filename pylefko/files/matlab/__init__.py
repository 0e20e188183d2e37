"""MATLAB's files: ``.mat`` workspaces, and ``.m`` scripts of plain literals."""
