#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "protocols/exercise/reports.hpp"

namespace steplab::exercise {
namespace {

std::string xmlText(std::string_view text) {
    std::string escaped;
    for (const char character : printable(text)) {
        switch (character) {
            case '&': escaped += "&amp;"; break;
            case '<': escaped += "&lt;"; break;
            case '>': escaped += "&gt;"; break;
            case '"': escaped += "&quot;"; break;
            default: escaped += character;
        }
    }
    return escaped;
}

/// Jenkins shows only what follows the last dot of a class's name, and merges classes whose names
/// differ only in characters that do not suit a URL. So a name has none of those, and is unique.
class ClassNames {
public:
    std::string add(const grading::Report& report) {
        std::string name = printable(describeSubmitter(report));
        if (name.starts_with("./")) name.erase(0, 2);
        const auto isSpecial = [](char character) {
            return std::string_view{"./\\:?#%<>"}.find(character) != std::string_view::npos;
        };
        std::ranges::replace_if(name, isSpecial, '_');
        while (const int earlier = uses_[name]++) name += fmt::format(" ({})", earlier + 1);
        return name;
    }

private:
    std::map<std::string, int> uses_;
};

/// JUnit tells a test that ran and failed from one that could not run.
std::string countAttributes(Reports reports) {
    std::size_t tests = 0;
    std::size_t failures = 0;
    std::size_t errors = 0;
    for (const grading::Report& report : reports) {
        tests += report.cases.size();
        for (const grading::CaseResult& result : report.cases) {
            if (!result.passed()) ++(report.error ? errors : failures);
        }
    }
    return fmt::format(R"(tests="{}" failures="{}" errors="{}")", tests, failures, errors);
}

std::string testcaseElement(const grading::Exercise& exercise, const grading::Report& report,
                            const std::string& className, std::size_t index) {
    const grading::Case& testCase = exercise.cases[index];
    const grading::CaseResult& result = report.cases[index];
    std::string content;
    if (!result.passed()) {
        const auto command = debugCommand(exercise, report, result);
        content += fmt::format("      <{0} type=\"{1}\" message=\"{2}\">{2}{3}</{0}>\n",
                               report.error ? "error" : "failure", verdictName(result.verdict),
                               xmlText(result.message), command ? "\n" + xmlText(*command) : "");
    }
    if (testCase.sweep) {
        content += fmt::format("      <system-out>This sweep tries {}.</system-out>\n",
                               describeCoverage(testCase));
    }
    const std::string start = fmt::format(R"(    <testcase classname="{}" name="{}")",
                                          xmlText(className), xmlText(testCase.name));
    return content.empty() ? start + "/>\n" : start + ">\n" + content + "    </testcase>\n";
}

}  // namespace

std::string junitReport(const grading::Exercise& exercise, Reports reports) {
    std::string text = fmt::format(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"{}\" {}>\n",
        xmlText(exercise.title.empty() ? exercise.path : exercise.title), countAttributes(reports));
    ClassNames classNames;
    for (const grading::Report& report : reports) {
        const std::string className = classNames.add(report);
        text += fmt::format("  <testsuite name=\"{}\" {}>\n", xmlText(describeSubmitter(report)),
                            countAttributes({&report, 1}));
        for (std::size_t index = 0; index < report.cases.size(); ++index) {
            text += testcaseElement(exercise, report, className, index);
        }
        text += "  </testsuite>\n";
    }
    return text + "</testsuites>\n";
}

}  // namespace steplab::exercise
