; It moves on before it reads, so it never sees the first character.
        .ORIG   x3000
        GETC
        NOT     R0, R0
        ADD     R0, R0, #1      ; R0 is minus the key.
        AND     R1, R1, #0
        LD      R2, START
NEXT    ADD     R2, R2, #1
        LDR     R3, R2, #0
        BRz     DONE
        ADD     R3, R3, R0
        BRnp    NEXT
        ADD     R1, R1, #1
        BR      NEXT
DONE    LD      R0, ZERO
        ADD     R0, R0, R1
        OUT
        HALT

START   .FILL   x4000
ZERO    .FILL   x30
        .END
