from onparity.cli import main

main()
