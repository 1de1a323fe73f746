#include "adapters/cluster/slurm.h"

#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <fstream>
#include <map>
#include <set>
#include <thread>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "adapters/files/bytes/output_file.h"
#include "engine/base/status.h"

namespace capstock {
namespace {

using std::chrono::milliseconds;

constexpr int kCommandNotFound = 127;
// Each look is a call to a controller that many share.
constexpr milliseconds kFirstPause(250);
constexpr milliseconds kLongestPause(15'000);
// A controller may be restarted while jobs run.
constexpr int kMostFailedLooks = 10;

// Runs one of Slurm's commands, and returns the lines that it printed.
absl::StatusOr<std::vector<std::string>> Run(std::span<const std::string> words) {
  // A user's own filters for squeue, such as SQUEUE_STATES, would hide jobs that still run.
  std::vector<std::string> all = {"env"};
  for (char** variable = environ; *variable != nullptr; ++variable) {
    const absl::string_view setting = *variable;
    if (absl::StartsWith(setting, "SQUEUE_"))
      all.push_back(absl::StrCat("--unset=", setting.substr(0, setting.find('='))));
  }
  if (all.size() == 1) all.clear();
  all.insert(all.end(), words.begin(), words.end());
  FILE* const pipe = popen((ShellLine(all) + " 2>&1 </dev/null").c_str(), "re");
  if (pipe == nullptr) return absl::UnavailableError("cannot run " + words[0]);
  std::string output;
  std::array<char, 4096> piece{};
  while (const size_t size = std::fread(piece.data(), 1, piece.size(), pipe))
    output.append(piece.data(), size);
  const int ending = pclose(pipe);
  if (WIFEXITED(ending) && WEXITSTATUS(ending) == kCommandNotFound)
    return Invalid("--slurm: ", words[0],
                   " is not on the PATH; run this on a login node of the cluster");
  std::vector<std::string> lines = absl::StrSplit(output, '\n', absl::SkipWhitespace());
  if (ending != 0)
    return absl::UnavailableError(absl::StrCat(words[0], " failed: ", absl::StrJoin(lines, "; ")));
  return lines;
}

}  // namespace

std::string ShellLine(std::span<const std::string> words) {
  return absl::StrJoin(words, " ", [](std::string* line, const std::string& word) {
    absl::StrAppend(line, "'", absl::StrReplaceAll(word, {{"'", R"('\'')"}}), "'");
  });
}

absl::StatusOr<std::string> SlurmJobs::Submit(const std::string& stem, const std::string& line,
                                              const std::string& log,
                                              std::vector<std::string> options) {
  // In the path of a log, Slurm expands % signs, unless there is a backslash, which it drops.
  if (absl::StrContains(folder_, '\\'))
    return Invalid(folder_, ": Slurm cannot log in a path with a backslash; rename it");
  const std::string script = absl::StrCat(folder_, "/", stem, ".sh");
  RETURN_IF_ERROR(WriteFile(script, absl::StrCat("#!/bin/sh\n", line, "\n")));
  // Of two options that clash, sbatch takes the later.
  std::vector<std::string> words = {"sbatch"};
  words.insert(words.end(), options_.begin(), options_.end());
  words.insert(words.end(), options.begin(), options.end());
  // A job can depend only on one in its own cluster.
  if (submitted_ && !Cluster().empty()) words.push_back("--clusters=" + Cluster());
  words.insert(
      words.end(),
      {"--parsable", "--job-name=" + name_, "--chdir=" + folder_,
       absl::StrCat("--output=", absl::StrReplaceAll(folder_, {{"%", "%%"}}), "/", log), script});
  ASSIGN_OR_RETURN(const std::vector<std::string> lines, Run(words));
  // After any warnings comes "ID" or "ID;CLUSTER".
  const std::string id = lines.empty() ? "" : lines.back().substr(0, lines.back().find(';'));
  if (id.empty() || !std::ranges::all_of(id, absl::ascii_isdigit))
    return absl::UnavailableError("sbatch gave no job id: " + absl::StrJoin(lines, "; "));
  submitted_ = true;
  RETURN_IF_ERROR(WriteFile(folder_ + "/cluster",
                            lines.back().substr(std::min(id.size() + 1, lines.back().size()))));
  return id;
}

std::string SlurmJobs::Cluster() const {
  std::string name;
  std::ifstream(folder_ + "/cluster") >> name;
  return name;
}

absl::Status SlurmJobs::Await(const std::string& opening, const Progress& tell,
                              const Progress& progress) const {
  constexpr absl::string_view kMark = "job:";  // Tells the jobs from any warnings.
  std::vector<std::string> words = {"squeue",
                                    "--me",
                                    "--all",
                                    "--noheader",
                                    "--array",
                                    "--name=" + name_,
                                    absl::StrCat("--format=", kMark, "%T %r")};
  const std::string cluster = Cluster().empty() ? "" : "--clusters=" + Cluster();
  if (!cluster.empty()) words.push_back(cluster);
  std::set<std::string> told = {"", "None", "Dependency", "Priority", "Resources"};
  const auto tell_once = [&](const std::string& key, const std::string& news) {
    if (told.insert(key).second)
      tell(absl::StrCat(news, "; waiting, unless you run `scancel --name=", name_,
                        cluster.empty() ? "" : " ", cluster, "`"));
  };
  int failed = 0;
  for (milliseconds pause = kFirstPause;; pause = std::min(pause * 9 / 8, kLongestPause)) {
    const absl::StatusOr<std::vector<std::string>> lines = Run(words);
    failed = lines.ok() ? 0 : failed + 1;
    if (!lines.ok() && (pause == kFirstPause || failed == kMostFailedLooks)) return lines.status();
    if (lines.ok()) {
      std::map<std::string, int> by_state;
      for (absl::string_view line : *lines) {
        if (!absl::ConsumePrefix(&line, kMark)) continue;
        const std::pair<std::string, std::string> job =
            absl::StrSplit(line, absl::MaxSplits(' ', 1));
        ++by_state[absl::AsciiStrToLower(job.first)];
        tell_once(opening, opening);
        if (job.first == "PENDING") tell_once(job.second, "Slurm holds a job back: " + job.second);
      }
      if (by_state.empty()) return absl::OkStatus();
      if (progress) progress("jobs " + absl::StrJoin(by_state, ", ", absl::PairFormatter(": ")));
    }
    std::this_thread::sleep_for(pause);
  }
}

}  // namespace capstock
