; The exercise loads this before your program. To do the same, give --load text.asm.
        .ORIG   x4000
TEXT    .STRINGZ "Never step in the same river."
        .END
