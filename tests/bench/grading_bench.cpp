// Sweeps of 65,536 short runs on one thread, beside the bare engine going round the same loop. The
// time is that of a whole submission: assembling, resetting, running, comparing and reporting.
#include <fmt/format.h>

#include <algorithm>
#include <ctime>
#include <future>

#include "server/grading/grading_pool.hpp"
#include "tests/protocols/exercise/exercises.hpp"

namespace steplab {
namespace {

constexpr double goal = 0.5;

struct Workload {
    std::string isa;
    std::string sweep;
    std::string source;
    /// Replacing the first with the second keeps the loop from ending.
    std::pair<std::string, std::string> countdown;
};

/// Each multiplies by repeated addition.
std::vector<Workload> workloads() {
    const std::string marie = test::fileBytes("examples/exercises/multiply/solution.mas");
    const std::string bytes =
        "set = { x = [0, 255], carry = [0, 3], y = [0, 63] }\ncompare = ['x']";
    return {
        {"marie", "input = [[0, 255], [0, 255]]", marie, {"DEC     1", "DEC 0"}},
        {"marie", "input = [[0, 1023], [0, 63]]", marie, {"DEC     1", "DEC 0"}},
        {"marie", "input = [[0, 4095], [0, 15]]", marie, {"DEC     1", "DEC 0"}},
        {"vole",
         bytes,
         R"(
                  load r1, [x]
                  load r2, [y]
                  load r3, [carry]
                  load r4, -1
            loop: jmpEQ r2=r0, done
                  addi r3, r3, r1
                  addi r2, r2, r4
                  jmp loop
            done: store r3, [x]
                  halt
            x: db 0
            y: db 0
            carry: db 0)",
         {"-1", "0"}},
        {"toy8",
         bytes,
         R"(
                  load r1, [y]
                  load r0, [carry]
            loop: mov r2, done
                  jle r1, r2
                  load r3, [x]
                  add r0, r3
                  add r1, -1
                  mov r2, loop
                  mov r3, 0
                  jle r3, r2
            done: mov r2, x
                  store r0, [r2]
                  halt
            x: .byte 0
            y: .byte 0
            carry: .byte 0)",
         {"-1", "0"}},
        {"mlj",
         "set = { r0 = [0, 1023], r1 = [0, 63] }\ncompare = ['product']",
         R"(
            loop: cmp r1, r3, eq
                  jmc done
                  add r2, r0
                  add r1, -1
                  jmp loop
            done: str r2, product
                  ext
            product: .word 0)",
         {"-1", "0"}},
    };
}

/// Processor time, which other programs on the machine disturb less than the time of day.
double secondsFor(const std::function<void()>& work) {
    const std::clock_t start = std::clock();
    work();
    return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

double median(std::vector<double> values) {
    std::ranges::sort(values);
    return values[values.size() / 2];
}

/// Counted apart from the grader, on a fresh state for every run.
std::uint64_t countInstructions(const grading::Exercise& exercise) {
    const grading::Case& sweep = exercise.cases.front();
    const Program& program = *sweep.sweep->reference;
    State state = initialState(program);
    const Snapshot entry = state.capture();
    std::uint64_t total = 0;
    for (std::uint64_t run = 0; run < grading::Combinations{sweep}.count(); ++run) {
        const Setup setup =
            test::orThrow(resolveSetup(program, grading::setupOfRun(exercise, sweep, run)));
        state.restore(entry);
        for (const Assignment& preset : setup.presets) state.write(preset);
        RunBuffers buffers{.input = setup.input};
        while (program.isa->engine->run(state, Traps::none(), sweep.maxSteps, buffers) ==
               Outcome::proceed) {
        }
        total += state.step().value;
    }
    return total;
}

double freeRunningRate(const Workload& workload, const SetupText& text, std::uint64_t steps) {
    const auto& [ending, endless] = workload.countdown;
    std::string source = workload.source;
    const auto program =
        test::programOf(workload.isa, source.replace(source.find(ending), ending.size(), endless));
    const Setup setup = test::orThrow(resolveSetup(*program, text));
    State state = initialState(*program);
    for (const Assignment& preset : setup.presets) state.write(preset);
    RunBuffers buffers{.input = setup.input};
    const double seconds =
        secondsFor([&] { program->isa->engine->run(state, Traps::none(), steps, buffers); });
    if (state.step().value != steps) throw std::runtime_error{"the endless loop ended"};
    return static_cast<double>(steps) / seconds;
}

void gradeReference(GradingPool& pool, const AnswerKeyPtr& key, const std::string& source) {
    const auto passed = std::make_shared<std::promise<bool>>();
    const auto load = [&] { return grading::loadSubmission(*key->exercise, "mine.asm", source); };
    pool.submit({}, submissionRequest(key, load, [passed](const auto& report) {
                    passed->set_value(report && report->passed());
                }));
    if (!passed->get_future().get()) throw std::runtime_error{"the reference failed its own sweep"};
}

void measure(const Workload& workload, int rounds) {
    const auto key = std::make_shared<const grading::AnswerKey>(test::keyOf(
        fmt::format("isa = '{}'\n[[sweep]]\nreference = 'r.asm'\n{}", workload.isa, workload.sweep),
        workload.source));
    const grading::Case& sweep = key->exercise->cases.front();
    const std::uint64_t runs = grading::Combinations{sweep}.count();
    const SetupText longest = grading::setupOfRun(*key->exercise, sweep, runs - 1);
    const std::uint64_t instructions = countInstructions(*key->exercise);

    GradingPool pool{{.threads = 1}};
    // Ratios are taken within a round, since the machine's speed drifts between rounds.
    std::vector<double> sweeping;
    std::vector<double> freeRunning;
    std::vector<double> ratios;
    for (int round = 0; round < rounds; ++round) {
        const double seconds = secondsFor([&] { gradeReference(pool, key, workload.source); });
        sweeping.push_back(static_cast<double>(instructions) / seconds);
        freeRunning.push_back(freeRunningRate(workload, longest, instructions));
        ratios.push_back(sweeping.back() / freeRunning.back());
    }
    const double ratio = median(ratios);
    fmt::print(
        "| sweep, {}, {} instructions a run | {:.0f} M/s | {:.0f} M/s | {:.2f}× | ≥ {}× | {} |\n",
        workload.isa, instructions / runs, median(sweeping) / 1e6, median(freeRunning) / 1e6, ratio,
        goal, ratio >= goal ? "met" : "missed");
}

}  // namespace
}  // namespace steplab

int main(int argc, char** argv) {
    const bool isQuick = argc > 1 && std::string_view{argv[1]} == "--quick";
    for (const auto& workload : steplab::workloads()) steplab::measure(workload, isQuick ? 1 : 15);
}
