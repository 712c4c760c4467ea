; A small game: walk the @ to the $ with the keys w, a, s and d, or give up with q.
; If you take a wrong turn, drag the timeline back and press another key.

        .ORIG   x3000
        LEA     R5, maze        ; R5 points at the player's cell
        LD      R1, start
        ADD     R5, R5, R1

draw    LEA     R0, clear
        PUTS
        LEA     R2, maze
cell    LDR     R0, R2, #0
        BRz     ask
        NOT     R1, R2
        ADD     R1, R1, #1
        ADD     R1, R1, R5
        BRz     player
        OUT
        BRnzp   drawn
player  LEA     R0, yellow
        PUTS
        LD      R0, at
        OUT
        LEA     R0, plain
        PUTS
drawn   ADD     R2, R2, #1
        BRnzp   cell

ask     LDR     R0, R5, #0
        LD      R1, minus_goal
        ADD     R1, R0, R1
        BRz     won
        LEA     R0, help
        PUTS
read    GETC
        LD      R1, minus_q
        ADD     R1, R0, R1
        BRz     finish
        LEA     R2, moves
find    LDR     R1, R2, #0
        BRz     read            ; This key is no move
        ADD     R2, R2, #2
        ADD     R1, R0, R1
        BRnp    find

        LDR     R1, R2, #-1
        ADD     R3, R5, R1
        LDR     R0, R3, #0
        LD      R1, minus_wall
        ADD     R1, R0, R1
        BRz     read
        ADD     R5, R3, #0
        BRnzp   draw

won     LEA     R0, praise
        PUTS
finish  HALT

; Each move is the negative of its key, and how many cells it goes. A row has 14 with its newline.
moves       .FILL   #-119       ; w
            .FILL   #-14
            .FILL   #-97        ; a
            .FILL   #-1
            .FILL   #-115       ; s
            .FILL   #14
            .FILL   #-100       ; d
            .FILL   #1
            .FILL   #0
start       .FILL   #15
at          .FILL   #64
minus_goal  .FILL   #-36
minus_wall  .FILL   #-35
minus_q     .FILL   #-113

; A terminal takes x1B and what follows it as a command. Each of these runs on into its string.
clear       .FILL   x1B
            .FILL   x5B         ; [
            .FILL   x48         ; H goes to the top left corner
            .FILL   x1B
            .STRINGZ "[2J"
yellow      .FILL   x1B
            .STRINGZ "[1;33m"
plain       .FILL   x1B
            .STRINGZ "[0m"

help        .STRINGZ "Move with w, a, s and d.\n"
praise      .STRINGZ "You found the treasure!\n"
maze        .STRINGZ "#############\n#   #     # #\n# # # ### # #\n# #   #    $#\n#############\n"
        .END
