; Prints a greeting. PUTS asks the operating system to print the string that R0 points at.

        .ORIG   x3000
        LEA     R0, message
        PUTS
        HALT

message .STRINGZ "Hello!\n"
        .END
