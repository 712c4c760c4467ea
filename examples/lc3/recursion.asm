; Works out the seventh Fibonacci number, 13, with a subroutine that calls itself twice.
; Set a breakpoint at leave, and look at the call stack and at the cells below xFE00.

        .ORIG   x3000
        LD      R6, stack
        LD      R0, n
        JSR     fib
        ST      R0, result
        HALT

; Replaces R0 with Fibonacci number R0. Each call overwrites R7, so it keeps its own on the stack.
fib     ADD     R6, R6, #-2
        STR     R7, R6, #1
        STR     R1, R6, #0
        ADD     R1, R0, #-2
        BRn     leave           ; fib(0) is 0, and fib(1) is 1

        ADD     R0, R0, #-1
        JSR     fib             ; R0 is now fib(n - 1), and R1 is still n - 2
        ADD     R6, R6, #-1
        STR     R0, R6, #0
        ADD     R0, R1, #0
        JSR     fib
        LDR     R1, R6, #0
        ADD     R6, R6, #1
        ADD     R0, R0, R1

leave   LDR     R1, R6, #0
        LDR     R7, R6, #1
        ADD     R6, R6, #2
        RET

stack   .FILL   xFE00           ; The stack grows down from here
n       .FILL   #7
result  .BLKW   1
        .END
