// Package sys is the operating system, as far as the host allows.
//
// An int result is a negated error number when it is below zero. What the host forbids fails with EPERM.
// Descriptors belong to the store, and 0, 1 and 2 are the host's streams.
package sys

// Arguments and Environment return their strings, each followed by a NUL.
func Arguments() string
func Environment() string

// The questions that Identity answers.
const (
	Pid = iota
	ParentPid
	Uid
	EffectiveUid
	Gid
	EffectiveGid
)

func Identity(question int) int
func Groups(into []int64) int
func Hostname() (string, int)
func Executable() (string, int)

// Read and Write fail with EAGAIN where they would block; Wait then parks the goroutine until the descriptor
// may be ready, the timeout (if it is not negative) has passed, or Wake or Close is called.
func Read(fd int, b []byte) int
func Write(fd int, b []byte) int
func Wait(fd int, writing bool, timeout int64) int
func Wake(fd int)
func CanWait(fd int) bool

// WouldBlock is the result for EAGAIN.
const WouldBlock = -11

// Print is Write, for standard error. It pays for all of a text that is new, and nothing for the rest of one.
func Print(text string, isNew bool) int

// BrokenPipe ends the program, unless it catches or ignores SIGPIPE.
func BrokenPipe()

func Open(path string, flags int, mode uint32) int
func Adopt(fd int) int
func Close(fd int) int
func Pipe() (r, w int)
func ReadAt(fd int, b []byte, offset int64) int
func WriteAt(fd int, b []byte, offset int64) int
func Seek(fd int, offset int64, whence int) int
func Sync(fd int) int
func Flock(fd, how int) int
func Fchdir(fd int) int
func Fchmod(fd int, mode uint32) int
func Fchown(fd, uid, gid int) int
func Ftruncate(fd int, size int64) int

// ReadDir returns every entry as a type byte, a name and a NUL.
func ReadDir(fd int) (string, int)

// Status has the fields of syscall.Stat_t, in order.
type Status [16]int64

func Fstat(fd int, into []int64) int
func Stat(path string, follow bool, into []int64) int

func Access(path string, mode uint32) int
func Chdir(path string) int
func Chmod(path string, mode uint32) int
func Chown(path string, uid, gid int, follow bool) int
func Getwd() (string, int)
func Link(old, new string) int
func Mkdir(path string, mode uint32) int
func Mkfifo(path string, mode uint32) int
func Readlink(path string) (string, int)
func RemoveTree(path string) int
func Rename(old, new string) int
func Rmdir(path string) int
func Symlink(old, new string) int
func Truncate(path string, size int64) int
func Umask(mask int) int
func Unlink(path string) int

// SetTimes takes seconds and nanoseconds, of access and then of modification.
func SetTimes(path string, times []int64) int

// The elements of a Standing, each of which is Unset or else says what a child is to have.
const (
	ProcessGroup = iota // 0 for a new one
	NewSession
	ControllingTerminal // among the child's descriptors
	ForegroundTerminal  // among the parent's
	PartingSignal
	User
	UserGroup
	KeepGroups // if not, they follow

	Unset = -1
)

type Standing = []int64

func InheritedStanding() Standing {
	return Standing{Unset, Unset, Unset, Unset, Unset, Unset, Unset, Unset}
}

// Spawn takes strings that are each followed by a NUL.
func Spawn(path, args, env, dir string, files []int64, standing Standing) int

// Reap waits for a child, and stores its status, its user and system microseconds, and its peak kibibytes.
func Reap(pid, options int, into []int64) int
func Kill(pid, signal int) int

// watchChild returns a descriptor that is ready once the process has ended.
func watchChild(pid int) int
func isReady(fd int) bool

// AwaitExit waits in the poller until a child has ended. Where it cannot, it returns at once, and Reap takes a thread.
func AwaitExit(pid int) {
	if fd := watchChild(pid); fd >= 0 {
		for !isReady(fd) && Wait(fd, false, -1) == 0 {
		}
		Close(fd)
	}
}

// What Handle can do with a signal. Default undoes only Catch.
const (
	Default = iota
	Ignore
	Catch
)

// Signals returns a descriptor that gives a byte for each signal caught.
func Signals() int
func Handle(signal, action int) int
func IsIgnored(signal int) bool

// Raw makes a system call. If it may block and would, only its own goroutine waits.
func Raw(number, a, b, c, d, e, f uintptr, mayBlock bool) int

// RawOnAllThreads is for the calls that set users and groups.
func RawOnAllThreads(number, a, b, c, d, e, f uintptr) int

// AdoptSocket is Adopt, for a descriptor that has O_NONBLOCK and will keep it.
func AdoptSocket(fd int) int

// TakesRawCalls is false for a stream that the host has replaced, and in the sandbox for all but sockets.
func TakesRawCalls(fd int) bool

// Strings splits what Arguments and Environment return.
func Strings(packed string) []string {
	list, start := []string{}, 0
	for i := 0; i < len(packed); i++ {
		if packed[i] == 0 {
			list, start = append(list, packed[start:i]), i+1
		}
	}
	return list
}
