"""What several commands share. The files of the folder above are the commands themselves."""
