; Fills a list backwards, and sorts it by swapping neighbours.
        .ORIG   x3000
pass    LEA     R1, list
        LD      R2, size
fill    STR     R2, R1, #0
        ADD     R1, R1, #1
        ADD     R2, R2, #-1
        BRp     fill
sweep   AND     R5, R5, #0
        LEA     R1, list
        LD      R2, size
        ADD     R2, R2, #-1
compare LDR     R3, R1, #0
        LDR     R4, R1, #1
        NOT     R0, R3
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
        BRp     sweep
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
size    .FILL   #40
list    .BLKW   #40
        .END
