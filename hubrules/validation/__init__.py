"""Run the checks over files, folders and changes, and lint configs."""
