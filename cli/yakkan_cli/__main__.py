from yakkan_cli.main import main

main()
