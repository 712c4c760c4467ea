; This program has a bug for you to find.
; It should clear the four scores and leave the balance at 100. The balance ends as 0.
; No instruction names balance as a place to store. Run to the end, and ask why balance is 0.

        .ORIG   x3000
        AND     R2, R2, #0
        LEA     R3, scores
        LD      R4, count

loop    STR     R2, R3, #0
        ADD     R3, R3, #1
        ADD     R4, R4, #-1
        BRzp    loop

        LD      R5, balance
        HALT

count   .FILL   #4
scores  .FILL   #12
        .FILL   #9
        .FILL   #17
        .FILL   #5
balance .FILL   #100
        .END
