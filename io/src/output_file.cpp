#include "output_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

#include "input.hpp"

namespace quantree {
namespace {

namespace fs = std::filesystem;

std::string last_error() {
  return std::generic_category().message(errno);
}

bool is_stream(const fs::path& path) {
  std::error_code ignored;
  return path == "-" || fs::is_other(fs::status(path, ignored));
}

}  // namespace

OutputFile::OutputFile(const fs::path& path)
    : name_(path == "-" ? "standard output" : describe(path)) {
  std::error_code error;
  if (is_stream(path)) {
    descriptor_ = path == "-" ? dup(STDOUT_FILENO) : open(path.c_str(), O_WRONLY | O_CLOEXEC);
  } else if (!path.has_filename() || fs::is_directory(path, error)) {
    refuse("cannot write {}: it is not the name of a file", name_);
  } else {
    destination_ = fs::weakly_canonical(fs::absolute(path), error);  // Follows a symbolic link.
    if (error) refuse("cannot write {}: {}", name_, error.message());
    struct stat earlier {};
    const bool replacing = stat(destination_.c_str(), &earlier) == 0;
    if (replacing && access(destination_.c_str(), W_OK) != 0) {
      refuse("cannot write {}: {}", name_, last_error());
    }
    for (int attempt = 0; descriptor_ < 0 && (attempt == 0 || errno == EEXIST); ++attempt) {
      temporary_ =
          destination_.parent_path() / fmt::format(".quantree-{}-{}.tmp", getpid(), attempt);
      descriptor_ = open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    }
    if (descriptor_ >= 0 && replacing) fchmod(descriptor_, earlier.st_mode & 0777U);
  }
  if (descriptor_ < 0) refuse("cannot write {}: {}", name_, last_error());
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void OutputFile::write(std::string_view bytes) {
  send(buffer_);
  buffer_.clear();
  send(bytes);
}

void OutputFile::send(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail();
    if (written > 0) bytes.remove_prefix(written);
  }
}

void OutputFile::commit() {
  write({});
  if (temporary_.empty()) return;
  if (fsync(descriptor_) != 0 || close(std::exchange(descriptor_, -1)) != 0 ||
      std::rename(temporary_.c_str(), destination_.c_str()) != 0) {
    fail();
  }
  temporary_.clear();
}

void OutputFile::fail() const {
  throw Error(fmt::format("cannot write {}: {}", name_, last_error()));
}

void write_file(const fs::path& path, std::string_view content) {
  OutputFile file(path);
  file.write(content);
  file.commit();
}

void make_folder(const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) refuse("cannot create the folder {}: {}", describe(folder), error.message());
}

void check_writable(const fs::path& path) {
  if (!is_stream(path)) OutputFile{path};  // Opening a pipe would wait for its reader.
}

}  // namespace quantree
