#pragma once

#include "protocols/console/console.hpp"
#include "protocols/host.hpp"

// What the console prints. Addresses are the machine's own, in its radix.
namespace steplab::console {

/// Gives `-1 (0xFFFF)`, or `65 (0x0041) 'A'` where the program prints characters.
std::string valueText(const Machine& machine, const Evaluation& value, bool isHex = false);
Evaluation contentsOf(const Machine& machine, Place place, std::uint32_t cells = 1);

/// Leaves out the registers that are internal.
std::vector<Place> shownRegisters(const Isa& isa);
/// Gives the output up to the present step. What a terminal's program prints can only draw.
std::string printedText(const Machine& machine);

/// A row that may hold a very long label takes as long to make as many ordinary ones.
std::size_t weighRows(const Program& program, std::size_t rows);

/// This many cells, or values of input or output, take as long to print as one row.
inline constexpr std::size_t valuesPerRow = 32;

/// Describing one machine in a list takes as long as this many rows.
inline constexpr std::size_t rowsPerMachine = 4;

// The others give whole lines.

std::string listRegisters(const Context& context, std::span<const Place> places);
std::string listMemory(const Machine& machine, Address first, std::uint32_t cells);
std::string listInstructions(const Machine& machine, Address first, std::uint32_t instructions);
std::string listHazards(const Isa& isa, const HazardSet& hazards);
std::string listBookmarks(const Machine& machine);
/// The machine with the number `attached` gets a star.
std::string listMachines(std::span<const MachineSummary> machines, std::uint32_t attached);

/// These are the answers to actions, once a protocol has carried them out.
std::string describePosition(const Machine& machine);
std::string describeArrival(const Machine& machine, const Stop& stop);
std::string describeWaitingInput(const Machine& machine);
std::string describeDroppedFuture(const Machine& machine);

}  // namespace steplab::console
