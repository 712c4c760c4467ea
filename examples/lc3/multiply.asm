; Multiplies factor by count, and leaves the result in product.
; The LC-3 cannot multiply, so this adds the first number to itself, counting down the second.

        .ORIG   x3000
        AND     R2, R2, #0
        LD      R3, factor
        LD      R4, count       ; Must not be negative
        BRz     done

loop    ADD     R2, R2, R3
        ST      R2, product
        ADD     R4, R4, #-1
        BRp     loop

done    HALT

factor  .FILL   #6
count   .FILL   #7
product .FILL   #0
        .END
