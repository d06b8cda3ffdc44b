from lti_certify.cli import main

if __name__ == "__main__":
    main()
