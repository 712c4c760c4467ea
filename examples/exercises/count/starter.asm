; Read a key, and count how often it occurs in the string at x4000.
; Leave the count in R1, and print it as one digit.
        .ORIG   x3000
        GETC
        AND     R1, R1, #0
        LD      R2, START

        ; Your code goes here.

        LD      R0, ZERO
        ADD     R0, R0, R1
        OUT
        HALT

START   .FILL   x4000
ZERO    .FILL   x30
        .END
