from helberg_stream.cli import main

main()
