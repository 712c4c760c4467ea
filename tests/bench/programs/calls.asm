; Counts the leaves of a recursive Fibonacci call, with a stack.
        .ORIG   x3000
        LD      R6, stack
pass    AND     R0, R0, #0
        ADD     R0, R0, #15
        JSR     fib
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
stack   .FILL   xFE00

fib     ADD     R1, R0, #-2
        BRn     leaf
        ADD     R6, R6, #-2
        STR     R7, R6, #0
        STR     R1, R6, #1
        ADD     R0, R0, #-1
        JSR     fib
        LDR     R0, R6, #1
        JSR     fib
        LDR     R7, R6, #0
        ADD     R6, R6, #2
        RET
leaf    ADD     R2, R2, #1
        RET
        .END
