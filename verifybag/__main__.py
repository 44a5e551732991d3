from verifybag._cli import main

main()
