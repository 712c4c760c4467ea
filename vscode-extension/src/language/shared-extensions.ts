/** Every kind of program comes with these, so they never tell an ISA. */
export const sharedExtensions = [".asm", ".txt"];
