// Both WebAssembly modules are linked without Emscripten's JavaScript, whose stdout holds only
// lines of text. They import a few functions of WASI, and those that ../javascript.hpp describes.

/** This is as much of a system as the C library asks for. */
export interface System {
  args: string[];
  /** Each has the form `NAME=VALUE`. */
  environment: string[];
  /** Waits for stdin, and gives at most `size` bytes. It gives none at the end. */
  read(size: number): Uint8Array;
  /** The bytes are good only until it returns. */
  write(descriptor: number, bytes: Uint8Array): void;
  isTerminal(descriptor: number): boolean;
}

/** The module has called `exit`. */
export class Exit extends Error {
  constructor(readonly status: number) {
    super(`the WebAssembly module ended with status ${status}`);
  }
}

interface Exports {
  memory: WebAssembly.Memory;
  resizeBuffer(size: number): number;
}

const errno = { none: 0, cannotSeek: 70 };
const fileType = { unknown: 0, characterDevice: 2 };
const fdstatBytes = 24;

const encoder = new TextEncoder();
const decoder = new TextDecoder();

/** One running copy of a module, with the means to pass it bytes. */
export class Instance<Own> {
  readonly exports: Exports & Own;

  constructor(module: WebAssembly.Module, system: System, imports: WebAssembly.ModuleImports) {
    this.exports = new WebAssembly.Instance(module, {
      steplab: imports,
      wasi_snapshot_preview1: this.wasi(system),
      env: { emscripten_notify_memory_growth() {} },
    }).exports as unknown as Exports & Own;
  }

  /** The result is a view, which is good only until the module runs again. */
  bytesAt(address: number, size: number): Uint8Array {
    return new Uint8Array(this.exports.memory.buffer, address, size);
  }

  textAt(address: number, size: number): string {
    return decoder.decode(this.bytesAt(address, size));
  }

  /** Leaves text in the module's buffer. */
  fillBuffer(text: string): void {
    const bytes = encoder.encode(text);
    this.bytesAt(this.exports.resizeBuffer(bytes.length), bytes.length).set(bytes);
  }

  /** Reads the `size` bytes that the module has left in its buffer. */
  readBuffer(size: number): string {
    return this.textAt(this.exports.resizeBuffer(size), size);
  }

  private get words(): DataView {
    return new DataView(this.exports.memory.buffer);
  }

  private store(address: number, value: number): number {
    this.words.setUint32(address, value, true);
    return errno.none;
  }

  /** Gives the non-empty pieces of memory that a list of `iovec` names. */
  private pieces(address: number, count: number): Uint8Array[] {
    const word = (index: number) => this.words.getUint32(address + 4 * index, true);
    return Array.from({ length: count }, (_, at) =>
      this.bytesAt(word(2 * at), word(2 * at + 1)),
    ).filter(({ length }) => length > 0);
  }

  /** WASI hands over the arguments and the environment alike, in two calls each. */
  private stringList(name: string, strings: string[]): WebAssembly.ModuleImports {
    const encoded = strings.map((text) => encoder.encode(`${text}\0`));
    const size = encoded.reduce((sum, { length }) => sum + length, 0);
    return {
      [`${name}_sizes_get`]: (countAt: number, sizeAt: number) =>
        this.store(countAt, encoded.length) || this.store(sizeAt, size),
      [`${name}_get`]: (pointersAt: number, textAt: number) => {
        for (const [index, bytes] of encoded.entries()) {
          this.store(pointersAt + 4 * index, textAt);
          this.bytesAt(textAt, bytes.length).set(bytes);
          textAt += bytes.length;
        }
        return errno.none;
      },
    };
  }

  private wasi(system: System): WebAssembly.ModuleImports {
    return {
      ...this.stringList("args", system.args),
      ...this.stringList("environ", system.environment),
      fd_read: (_descriptor: number, listAt: number, count: number, sizeAt: number) => {
        const [piece] = this.pieces(listAt, count);
        const bytes = piece ? system.read(piece.length) : [];
        piece?.set(bytes);
        return this.store(sizeAt, bytes.length);
      },
      fd_write: (descriptor: number, listAt: number, count: number, sizeAt: number) => {
        let size = 0;
        for (const piece of this.pieces(listAt, count)) {
          system.write(descriptor, piece);
          size += piece.length;
        }
        return this.store(sizeAt, size);
      },
      fd_fdstat_get: (descriptor: number, address: number) => {
        const type = system.isTerminal(descriptor) ? fileType.characterDevice : fileType.unknown;
        this.bytesAt(address, fdstatBytes).fill(0).set([type]);
        return errno.none;
      },
      clock_time_get: (_clock: number, _precision: bigint, address: number) => {
        this.words.setBigUint64(address, BigInt(Math.round(performance.now() * 1e6)), true);
        return errno.none;
      },
      fd_seek: () => errno.cannotSeek,
      fd_close: () => errno.none,
      proc_exit(status: number) {
        throw new Exit(status);
      },
    };
  }
}
