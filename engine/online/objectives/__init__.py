"""What is minimised: kinds of set function, their stand-ins, and their exact minimum."""
