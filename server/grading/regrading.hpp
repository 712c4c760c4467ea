#pragma once

#include <memory>

#include "server/labs/lab.hpp"

namespace steplab {

class GradingService;

/// Brings every score of a lab's gradebook up to date with its exercise and its due time, and ends
/// when none is left. What is to be done follows from the stored scores alone, so a daemon that was
/// killed goes on where it was. It tries again after a failure, for as long as the lab is held.
Task<> regradeLab(GradingService& grader, std::weak_ptr<Lab> lab);

}  // namespace steplab
