// The project of the running script is an input of a library call. Here that would be this whole repository.
process.argv[1] = '';
