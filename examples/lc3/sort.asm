; Sorts the list, smallest first, by swapping neighbours until none are out of order.

        .ORIG   x3000
pass    AND     R5, R5, #0      ; R5 counts the swaps of this pass
        LEA     R1, list
        LD      R2, pairs

compare LDR     R3, R1, #0
        LDR     R4, R1, #1
        NOT     R0, R3          ; The LC-3 cannot subtract, so this adds the negative
        ADD     R0, R0, #1
        ADD     R0, R4, R0
        BRzp    next
        STR     R4, R1, #0
        STR     R3, R1, #1
        ADD     R5, R5, #1
next    ADD     R1, R1, #1
        ADD     R2, R2, #-1
        BRp     compare

        ADD     R5, R5, #0
        BRp     pass
        HALT

pairs   .FILL   #5
list    .FILL   #23
        .FILL   #8
        .FILL   #42
        .FILL   #4
        .FILL   #15
        .FILL   #3
        .END
