"""Makes gdb show a Steplab machine in the machine's own terms.

`steplab gdb` loads this; so does `source steplab.py`. The server knows the ISA and does the
formatting, so nothing here does. Until gdb is attached to Steplab, nothing changes.
"""

# gdb's module exists only inside gdb, so a type checker cannot see it.
# mypy: allow-subclassing-any, disable-error-code=import

from __future__ import annotations

import functools
import inspect
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path, PurePath
from typing import NamedTuple

import gdb
from gdb.FrameDecorator import FrameDecorator

SOURCE_ON_SERVER = "/steplab/source"
EXECUTABLE_PREFIX = "target:/steplab/"
# These are the spellings of a breakpoint on a line, such as `12`, `a.mas:12` and `-line 12`.
LINE_LOCATION = re.compile(r"(|.*:|.*-line )(\d+)")
# This is a row of `info display`, such as `1:   y  /x count`.
DISPLAY_ROW = re.compile(r"^(\d+): +([yn]) +(.*?)(?: \(cannot be evaluated .*)?$", re.MULTILINE)


def ask(packet: str) -> list[str] | None:
    """The fields of the server's reply, or None where no Steplab machine answers."""
    connection = gdb.selected_inferior().connection
    if not isinstance(connection, gdb.RemoteTargetConnection):
        return None
    reply = (connection.send_packet(packet) or b"").decode("latin-1")
    return reply.split(";") if reply and not reply.startswith("E") else None


def from_hex(field: str) -> str:
    return bytes.fromhex(field).decode(errors="replace")


def quietly(command: str) -> str:
    return gdb.execute(command, to_string=True) or ""


def show_frame() -> None:
    gdb.execute("up 0")  # Unlike `frame`, this also moves the TUI's windows.


def monitor(command: str) -> str:
    text = quietly(f"monitor {command}")
    if text.startswith("error: "):
        raise gdb.GdbError(text[len("error: ") :].rstrip())
    return text


def bookmark_name(word: str) -> str:
    """gdb numbers its bookmarks, and to the server a number is a step."""
    return f"#{word}" if word.isdecimal() else word


def bookmark_names(argument: str) -> list[str]:
    """Reads a list such as `mine 2-4`. With none, gives every bookmark."""
    steps = bookmark_steps()
    names = []
    for word in argument.split():
        ends = re.fullmatch(r"(\d+)-(\d+)", word)
        if ends and word not in steps:
            names += [n for n in steps if n.isdecimal() and int(ends[1]) <= int(n) <= int(ends[2])]
        elif word in steps:
            names.append(word)
        else:
            raise gdb.GdbError(f"There is no bookmark {word}.")
    return [name for name in steps if name in names or not argument]


def bookmark_steps() -> dict[str, str]:
    return dict(re.findall(r"^(?:#(?=\d+ ))?(\S+) +(step \d+)$", monitor("bookmark"), re.MULTILINE))


@functools.cache
def scratch_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="steplab-")


def empty_folder(name: str) -> Path:
    folder = Path(scratch_folder().name, name).resolve()
    folder.mkdir(exist_ok=True)
    for old in folder.iterdir():
        old.unlink()
    return folder


def quoted(path: PurePath) -> str:
    """gdb takes a backslash for an escape, so a path of Windows is written with slashes."""
    return f'"{path.as_posix()}"'


def has_steplab_symbols() -> bool:
    name = gdb.current_progspace().filename or ""
    scratch = Path(scratch_folder().name).resolve()
    return name.startswith(EXECUTABLE_PREFIX) or Path(name).is_relative_to(scratch)


def add_to_hook(hook: str, command: str) -> None:
    """A command has only one hook, so the user's own lines go into ours."""
    lines = [command]
    with suppress(gdb.error):
        lines += quietly(f"show user {hook}").splitlines()[1:]
    with gdb.with_parameter("confirm", False):
        gdb.execute("\n".join([f"define {hook}", *lines, "end"]))


def can_run_again() -> bool:
    connection = gdb.selected_inferior().connection
    return connection is not None and bool(connection.type == "extended-remote")


def is_stopped() -> bool:
    thread = gdb.selected_thread()
    return thread is not None and bool(thread.is_stopped())


def list_displays() -> list[tuple[str, str, str]]:
    """The number, the `y` or `n` for enabled, and the expression of each."""
    return sorted(DISPLAY_ROW.findall(quietly("info display")), key=lambda row: int(row[0]))


def restore_display(old: str, enabled: str, expression: str) -> None:
    try:
        quietly(f"display {expression}")
    except gdb.error as error:
        gdb.write(f"Display {old} has ended: {error}\n")
        return
    number = list_displays()[-1][0]
    if enabled == "n":
        quietly(f"disable display {number}")
    gdb.write(f"Display {old} is now display {number}.\n")


class Program(NamedTuple):
    executable: str
    # The program's own file is first. Then come those that are loaded with it.
    files: list[Path]

    @staticmethod
    def current() -> Program | None:
        fields = ask("qsteplab.Program")
        if not fields:
            return None
        executable, *parts = map(from_hex, fields + (ask("qsteplab.Others") or []))
        return Program(executable, [Path(*pair) for pair in zip(parts[::2], parts[1::2])])

    def file_of(self, location: str) -> int:
        """The number of the file that a location such as `lib.asm:12` names, or else 0."""
        for number, file in enumerate(self.files):
            if re.search(rf"(^|[/\\ '\"]){re.escape(file.name)}['\"]?(:| -line)", location):
                return number
        return 0


def fetch_sources(program: Program) -> None:
    """Gives gdb the very texts that were assembled: the user's own files if they are, else copies."""
    folder = empty_folder("source")
    for number, file in enumerate(program.files):
        # The name is the remote user's, so it goes in no command.
        copy = empty_folder("fetched") / "source"
        quietly(f"remote get {SOURCE_ON_SERVER}{f'/{number}' if number else ''} {quoted(copy)}")
        try:
            if not is_same_file(file, copy):
                copy.rename(folder / file.name)
        except (OSError, ValueError) as error:
            gdb.write(f"The source cannot be shown: {error}\n", gdb.STDERR)
    quietly(f"directory {quoted(folder)}")


def is_same_file(original: Path, copy: Path) -> bool:
    try:
        is_candidate = original.is_file() and original.stat().st_size == copy.stat().st_size
        return is_candidate and original.read_bytes() == copy.read_bytes()
    except OSError:
        return False


class MovedBreakpoint:
    """A breakpoint whose line an edit has moved. gdb cannot move one, so it is made anew."""

    SETTINGS = ("condition", "commands", "enabled", "ignore_count", "silent")

    def __init__(self, point: gdb.Breakpoint, location: str) -> None:
        self.number, self.location, self.temporary = point.number, location, point.temporary
        self.settings = {name: getattr(point, name) for name in self.SETTINGS}
        point.delete()

    @staticmethod
    def take_all(program: Program, staying: set[int]) -> list[MovedBreakpoint]:
        """Deletes those that have moved. gdb must still have the old program's symbols."""
        places = [
            (point, place)
            for point in gdb.breakpoints()
            if point.visible
            and point.number not in staying
            and (place := LINE_LOCATION.fullmatch(point.location or ""))
        ]
        moved = []
        for point, place in places:
            file = program.file_of(place[0])
            line = ask(f"qsteplab.Lines{f':{file:x}' if file else ''};{int(place[2]):x}")
            if line and int(line[0], 16) != int(place[2]):
                moved.append(MovedBreakpoint(point, f"{place[1]}{int(line[0], 16)}"))
        return moved

    def restore(self) -> None:
        gdb.write(f"Breakpoint {self.number} has moved with its line: ")
        try:
            point = gdb.Breakpoint(self.location, temporary=self.temporary)
            for name, value in self.settings.items():
                if value is not None:
                    setattr(point, name, value)
        except gdb.error as error:
            gdb.write(f"{error}\n")


class Command(gdb.Command):
    """Makes a function one of gdb's commands, with the function's docstring as its help."""

    def __init__(
        self, name: str, run: Callable[[str, bool], None], *options: int, repeats: bool = False
    ) -> None:
        self.__doc__, self.run, self.repeats = inspect.getdoc(run), run, repeats
        super().__init__(name, *options)

    def invoke(self, argument: str, from_tty: bool) -> None:
        if not self.repeats:
            self.dont_repeat()
        try:
            self.run(argument, from_tty)
        except gdb.error as error:
            # The failure should read as gdb's own do, and not as Python's.
            raise gdb.GdbError(str(error)) from None


def info_registers(argument: str, from_tty: bool) -> None:
    """Show the machine's registers.
    Usage: info registers [NAME...]"""
    frame = gdb.selected_frame()
    names = argument.replace("$", "").split()
    if has_steplab_symbols():
        with suppress(gdb.GdbError):
            gdb.write(monitor(f"registers {argument}"))
            return
    # gdb's own command is gone for good, so this stands in for it: for `eip`, or another target.
    for name in names or [each.name for each in frame.architecture().registers("general")]:
        try:
            value = frame.read_register(name)
        except ValueError:
            raise gdb.GdbError(f"Invalid register `{name}'") from None
        gdb.write(f"{name:15}{value.format_string(format='x'):19}{value}\n")


def cells(argument: str, from_tty: bool) -> None:
    """Show memory by the machine's own addresses.
    Usage: cells [WHERE [COUNT]]
    WHERE is an address, a label or a register. With neither, show the program.
    `>` marks the pc, and dots a cell that nothing has set."""
    gdb.write(monitor(f"memory {argument}"))


def bookmark(argument: str, from_tty: bool) -> None:
    """Name the present step, so that `goto-bookmark` can come back to it.
    Usage: bookmark [NAME]
    Without a name, the bookmark gets the next number."""
    name = argument or str(max(map(int, filter(str.isdecimal, bookmark_steps())), default=0) + 1)
    gdb.write(monitor(f"bookmark {bookmark_name(name)}").replace(bookmark_name(name), name, 1))


def info_bookmarks(argument: str, from_tty: bool) -> None:
    """List some bookmarks, or all of them, with their steps.
    Usage: info bookmarks [NAME...]"""
    names, steps = bookmark_names(argument), bookmark_steps()
    width = max(map(len, names), default=0)
    rows = "".join(f"{name:{width}}  {steps[name]}\n" for name in names)
    gdb.write(rows or "There are no bookmarks.\n")


def delete_bookmark(argument: str, from_tty: bool) -> None:
    """Delete some bookmarks, or all of them.
    Usage: delete bookmark [NAME...]"""
    for name in bookmark_names(argument):
        monitor(f"delete-bookmark {bookmark_name(name)}")


def record_goto(argument: str, from_tty: bool) -> None:
    """Move to a step in history, past all breakpoints.
    Usage: record goto STEP|NAME|start|end"""
    gdb.write(monitor(f"goto {argument}"))


def goto_bookmark(argument: str, from_tty: bool) -> None:
    """Move to a bookmark, past all breakpoints.
    Usage: goto-bookmark NAME|start|end"""
    if argument.isdecimal():
        argument = bookmark_name(bookmark_names(argument)[0])
    record_goto(argument, from_tty)


def reverse_finish(argument: str, from_tty: bool) -> None:
    """Run backwards to the call that made the selected frame.
    gdb's own command stops at the latest call of the function, which in recursion is another."""
    caller = gdb.selected_frame().older()
    if not (has_steplab_symbols() and caller and caller.find_sal().line):
        gdb.execute("with exec-direction reverse -- finish", from_tty)
        return
    site, stack = caller.find_sal().pc, int(caller.read_register("esp"))
    point = gdb.Breakpoint(f"*{site}", internal=True)
    try:
        point.silent = True
        point.condition = f"$esp == {stack}"
        gdb.execute("with exec-direction reverse -- continue")
        if point.hit_count:
            show_frame()
    finally:
        point.delete()


def watch_command(access: int) -> Callable[[str, bool], None]:
    def watch(argument: str, from_tty: bool) -> None:
        """Stop where a value is written (watch), read (rwatch) or either (awatch).
        Usage: watch [-location] EXPRESSION [if CONDITION]
        A label of code stands for the cell that it labels."""
        option = re.match(r"-l(ocation)?\s+", argument)
        text = argument[option.end() :] if option else argument
        expression, *condition = re.split(r"(?=\s+if\b)", text, maxsplit=1)
        if not expression:
            raise gdb.GdbError("Argument required (expression to compute).")
        with suppress(gdb.error):
            expression = cell_of(expression)
        if option:
            address = gdb.parse_and_eval(f"&({expression})")
            expression = f"*({address.type}) {int(address):#x}"
        gdb.Breakpoint(expression + "".join(condition), gdb.BP_WATCHPOINT, access)

    return watch


def cell_of(expression: str) -> str:
    is_name = has_steplab_symbols() and re.fullmatch(r"\w+|'.+'", expression)
    if not is_name or gdb.parse_and_eval(expression).type.code != gdb.TYPE_CODE_FUNC:
        return expression
    cell = ask("qsteplab.Cell:" + expression.strip("'").encode().hex())
    return from_hex(cell[0]) if cell else expression


class ByteAsNumber:
    """Shows a one-byte cell as 42, where gdb would say 42 '*'."""

    def __init__(self, value: gdb.Value) -> None:
        self.value = value

    def to_string(self) -> gdb.Value:
        return self.value.cast(gdb.lookup_type("int"))

    @staticmethod
    def lookup(value: gdb.Value) -> ByteAsNumber | None:
        is_byte = value.type.code == gdb.TYPE_CODE_INT and value.type.sizeof == 1
        return ByteAsNumber(value) if is_byte and has_steplab_symbols() else None


class FrameWithKind(FrameDecorator):
    def __init__(self, frame: FrameDecorator, kind: str) -> None:
        super().__init__(frame)
        self.kind = kind

    def function(self) -> str:
        return f"{self.inferior_frame().name() or '??'} [{self.kind}]"


class FrameKinds:
    """Has `backtrace` say which frames a trap, an interrupt or an exception has opened."""

    name, priority = "steplab", 100

    def __init__(self) -> None:
        self.kinds: list[str] = []

    @property
    def enabled(self) -> bool:
        """Any filter changes how gdb prints every frame, so this one is on only when needed."""
        self.kinds = []
        with suppress(gdb.error):
            fields = has_steplab_symbols() and ask("qsteplab.Frames")
            self.kinds = [from_hex(field) for field in fields or []]
        return any(self.kinds)

    def filter(self, frames: Iterator[FrameDecorator]) -> Iterator[FrameDecorator]:
        for frame in frames:
            level = frame.inferior_frame().level()
            kind = self.kinds[level] if level < len(self.kinds) else ""
            yield FrameWithKind(frame, kind) if kind else frame


class MachineWindow:
    """The TUI's `layout machine`: the registers, with the program's cells beside them."""

    def __init__(self, window: gdb.TuiWindow) -> None:
        self.window = window
        window.title = "Machine"
        gdb.events.before_prompt.connect(self.render)

    def close(self) -> None:
        gdb.events.before_prompt.disconnect(self.render)

    def render(self) -> None:
        if not self.window.is_valid():
            return
        try:
            self.window.title = monitor("steps").strip()
            registers, cells = monitor("registers").splitlines(), monitor("memory").splitlines()
        except (gdb.error, gdb.GdbError):
            registers, cells = ["No machine."], []
        self.window.erase()
        height = max(self.window.height, 1)
        width = max(map(len, registers)) + 3
        columns = [registers[top : top + height] for top in range(0, len(registers), height)]
        rows = (
            "".join("".join(column[row : row + 1]).ljust(width) for column in [*columns, cells])
            for row in range(height)
        )
        self.window.write("\n".join(row[: self.window.width - 1] for row in rows))


def teach_disassembly() -> None:
    try:
        from gdb.disassembler import Disassembler, DisassemblerResult, register_disassembler
    except ImportError:
        return  # Before gdb 13 there is only `monitor disassemble`.

    class GuestDisassembler(Disassembler):
        def __call__(self, info: gdb.disassembler.DisassembleInfo) -> DisassemblerResult | None:
            fields = has_steplab_symbols() and ask(f"qsteplab.Instruction:{info.address:x}")
            return DisassemblerResult(int(fields[0], 16), from_hex(fields[1])) if fields else None

    register_disassembler(GuestDisassembler("Steplab"), "i386")


class Plugin:
    """Keeps gdb's idea of the program and of the machine's state in step with the server's."""

    def __init__(self) -> None:
        self.program: Program | None = None
        self.executable = Path()
        self.is_starting = False
        # The user took the lines of these breakpoints from the edited text, so they do not move.
        self.made_since_edit: set[int] = set()
        gdb.events.new_objfile.connect(lambda event: self.meet_program())
        self.meet_program()

    def meet_program(self) -> None:
        program = Program.current() if has_steplab_symbols() else None
        if not program:
            return
        if not self.program:
            self.install()
        if program != self.program:
            self.fetch(program)

    def install(self) -> None:
        Command("info registers", info_registers, gdb.COMMAND_STATUS, repeats=True)
        Command("cells", cells, gdb.COMMAND_DATA, gdb.COMPLETE_SYMBOL, repeats=True)
        Command("bookmark", bookmark, gdb.COMMAND_SUPPORT)
        Command("info bookmarks", info_bookmarks, gdb.COMMAND_STATUS)
        Command("delete bookmark", delete_bookmark, gdb.COMMAND_SUPPORT)
        Command("goto-bookmark", goto_bookmark, gdb.COMMAND_RUNNING)
        Command("record goto", record_goto, gdb.COMMAND_RUNNING)
        Command("reverse-finish", reverse_finish, gdb.COMMAND_RUNNING, repeats=True)
        Command("reload", self.reload, gdb.COMMAND_RUNNING)
        accesses = {"watch": gdb.WP_WRITE, "rwatch": gdb.WP_READ, "awatch": gdb.WP_ACCESS}
        for name, access in accesses.items():
            Command(name, watch_command(access), gdb.COMMAND_BREAKPOINTS, gdb.COMPLETE_EXPRESSION)
        # A hook must leave it to the user's own command whether Enter repeats that.
        Command("steplab-refresh", self.refresh, gdb.COMMAND_OBSCURE, repeats=True)
        Command("steplab-before-run", self.before_run, gdb.COMMAND_OBSCURE, repeats=True)
        add_to_hook("hookpost-monitor", "steplab-refresh")
        for name in ("run", "start", "starti"):
            add_to_hook(f"hook-{name}", "steplab-before-run")
        teach_disassembly()
        gdb.pretty_printers.append(ByteAsNumber.lookup)
        gdb.frame_filters[FrameKinds.name] = FrameKinds()
        gdb.events.stop.connect(self.on_stop)
        gdb.events.breakpoint_created.connect(self.on_breakpoint)
        gdb.events.before_prompt.connect(self.on_prompt)
        if hasattr(gdb, "register_window_type"):
            gdb.register_window_type("machine", MachineWindow)
            # gdb's own register window shows the i386's, so ours takes its layout's name too.
            for layout in ("machine", "regs"):
                gdb.execute(f"tui new-layout {layout} machine 1 src 2 status 0 cmd 1")

    def refresh(self, argument: str, from_tty: bool) -> None:
        """Read the machine again if a `monitor` command has changed it. This follows each one."""
        if ask("qsteplab.Stale") != ["1"]:
            return
        before = gdb.selected_frame().pc() if is_stopped() else None
        quietly("maintenance flush register-cache")
        quietly("maintenance flush dcache")
        is_new = self.follow_program()
        if before is None:
            return
        # A watchpoint remembers the last value that it saw, and would miss a change back to it.
        for point in gdb.breakpoints():
            if point.expression and point.enabled:
                point.enabled = False
                point.enabled = True
        if not self.is_starting and (is_new or gdb.selected_frame().pc() != before):
            show_frame()

    def before_run(self, argument: str, from_tty: bool) -> None:
        """Load the source again if it has been edited. This comes before each `run`."""
        if not (has_steplab_symbols() and can_run_again()):
            return
        if ask("qsteplab.Edited") == ["1"]:
            self.reload_for_run()
        # `run` would ask whether to start again, though there is nothing to lose.
        if is_stopped() and ask("qsteplab.Untouched") == ["1"]:
            quietly("with confirm off -- kill")
        self.use_local_symbols()

    def reload(self, argument: str, from_tty: bool) -> None:
        """Run the edited source to the first breakpoint, with the input that was typed before.
        Breakpoints move with their lines. Source that does not assemble changes nothing."""
        self.reload_for_run()
        gdb.execute("run" if can_run_again() else "continue")

    def follow_program(self) -> bool:
        """Reads the symbols of the machine's program if it has a new one, and tells whether so."""
        program = Program.current() if has_steplab_symbols() else None
        if not program or program == self.program:
            return False
        moved = MovedBreakpoint.take_all(program, self.made_since_edit)
        self.fetch(program)
        self.use_local_symbols()
        for point in moved:
            point.restore()
        self.made_since_edit.clear()
        return True

    def fetch(self, program: Program) -> None:
        # The server's path goes into commands, and a server need not be ours.
        path = re.fullmatch(r"/steplab/(\w+)/([\w-]*\.elf)", program.executable)
        if not path:
            raise gdb.GdbError("The server has named an executable that is not Steplab's.")
        self.program = program
        # gdb would take a file with the last one's name, size and time for the last one.
        self.executable = empty_folder("symbols") / f"{path[1]}-{path[2]}"
        quietly(f"remote get {program.executable} {quoted(self.executable)}")
        fetch_sources(program)

    def use_local_symbols(self) -> None:
        """At each `run` gdb 13 looks on this computer for the executable, and says it has gone."""
        if gdb.current_progspace().filename == str(self.executable):
            return
        # gdb forgets its displays along with the old symbols.
        displays = list_displays()
        quietly(f"with confirm off -- file {quoted(self.executable)}")
        for display in displays:
            restore_display(*display)

    def reload_for_run(self) -> None:
        self.is_starting = True
        try:
            gdb.write(monitor("reload"))
        finally:
            self.is_starting = False

    def on_stop(self, event: gdb.StopEvent) -> None:
        """Another client may have given the machine a new program."""
        if self.follow_program():
            show_frame()

    def on_breakpoint(self, point: gdb.Breakpoint) -> None:
        if not (point.visible and has_steplab_symbols()):
            return
        number = re.fullmatch(r"\*\s*(0[xX][\da-fA-F]{1,8}|\d{1,9})", point.location or "")
        # gdb sends no packet while the program runs.
        with suppress(gdb.error):
            if ask("qsteplab.Edited") == ["1"]:
                self.made_since_edit.add(point.number)
            if number:
                ask(f"qsteplab.Address:{int(gdb.parse_and_eval(number[1])):x}")

    def on_prompt(self) -> None:
        with suppress(gdb.error):
            advice = has_steplab_symbols() and is_stopped() and ask("qsteplab.Advice")
            if advice:
                gdb.write(from_hex(advice[0]))


def connect(argument: str, from_tty: bool) -> None:
    """Attach to Steplab without gdb's remarks on fetching the executable.
    Usage: steplab-connect HOST:PORT | "| COMMAND"."""
    if "i386" not in gdb.architecture_names():
        raise gdb.GdbError("This gdb does not know the i386. Install gdb-multiarch.")
    quietly(f"target extended-remote {argument}")
    if not gdb.selected_thread():
        monitor("steps")  # It fails with the reason why there is no machine.
    if from_tty:
        gdb.write("Besides gdb's own: `cells`, `layout machine` and `monitor help`.\n")


Plugin()
Command("steplab-connect", connect, gdb.COMMAND_RUNNING)
