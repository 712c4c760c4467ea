; A linear congruential generator, multiplied by shifts, and the sum of its odd values.
        .ORIG   x3000
pass    LD      R4, size
again   ADD     R0, R2, R2
        ADD     R0, R0, R0
        ADD     R2, R2, R0
        ADD     R2, R2, #13
        AND     R1, R2, #8
        BRz     even
        NOT     R1, R2
        ADD     R3, R3, R1
even    ADD     R4, R4, #-1
        BRp     again
        LD      R0, passes
        ADD     R0, R0, #-1
        ST      R0, passes
        BRp     pass
        LD      R0, batch
        ST      R0, passes
        LD      R0, rounds
        ADD     R0, R0, #-1
        ST      R0, rounds
        BRp     pass
done    HALT

rounds  .FILL   #1
batch   .FILL   #4096
passes  .FILL   #4096
spare   .FILL   #0
size    .FILL   #1800
        .END
