"""What a person asks for, read from flags, links and files, and the tasks that it calls for."""
