; ignore-privilege: yes
; Prints each key that you type twice, until you type a full stop.
; The main program never looks at the keyboard. Each key interrupts it, and the handler prints.
; The comment at the top lets a user's program write the vector and the keyboard's status.

        .ORIG   x3000
        LEA     R0, handler
        STI     R0, vector
        LD      R0, enable
        STI     R0, kbsr
        LEA     R0, prompt
        PUTS

wait    LD      R0, finished
        BRz     wait
        HALT

; An interrupt can come between any two instructions, so this puts back each register that it uses.
handler ADD     R6, R6, #-2
        STR     R0, R6, #0
        STR     R1, R6, #1
        LDI     R0, kbdr
        OUT
        OUT
        LD      R1, minus_stop
        ADD     R1, R0, R1
        BRnp    leave
        ST      R0, finished
leave   LDR     R1, R6, #1
        LDR     R0, R6, #0
        ADD     R6, R6, #2
        RTI

vector      .FILL   x0180       ; The keyboard's entry in the table of interrupts
kbsr        .FILL   xFE00
kbdr        .FILL   xFE02
enable      .FILL   x4000
minus_stop  .FILL   #-46
finished    .FILL   #0
prompt      .STRINGZ "Type something, and end with a full stop.\n"
        .END
