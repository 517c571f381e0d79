package syscall

import (
	"internal/sys"
	"sync"
	"unsafe"
)

// Go's own raises the limit on open files. The command has done that, and a host's process is the host's.
func init() {}

func outcome(result int) (r1, r2 uintptr, err Errno) {
	const lastErrno = 4095
	if result < 0 && result >= -lastErrno {
		return ^uintptr(0), 0, Errno(-result)
	}
	return uintptr(result), 0, 0
}

func Syscall(trap, a1, a2, a3 uintptr) (r1, r2 uintptr, err Errno) {
	return outcome(sys.Raw(trap, a1, a2, a3, 0, 0, 0, true))
}

func Syscall6(trap, a1, a2, a3, a4, a5, a6 uintptr) (r1, r2 uintptr, err Errno) {
	return outcome(sys.Raw(trap, a1, a2, a3, a4, a5, a6, true))
}

func RawSyscall6(trap, a1, a2, a3, a4, a5, a6 uintptr) (r1, r2 uintptr, err Errno) {
	return outcome(sys.Raw(trap, a1, a2, a3, a4, a5, a6, false))
}

func rawSyscallNoError(trap, a1, a2, a3 uintptr) (r1, r2 uintptr) {
	return uintptr(sys.Raw(trap, a1, a2, a3, 0, 0, 0, false)), 0
}

func runtime_doAllThreadsSyscall(trap, a1, a2, a3, a4, a5, a6 uintptr) (r1, r2, err uintptr) {
	r1, r2, errno := outcome(sys.RawOnAllThreads(trap, a1, a2, a3, a4, a5, a6))
	return r1, r2, uintptr(errno)
}

func gettimeofday(tv *Timeval) (err Errno) {
	_, _, err = RawSyscall(SYS_GETTIMEOFDAY, uintptr(unsafe.Pointer(tv)), 0, 0)
	return err
}

func Read(fd int, p []byte) (n int, err error) {
	if !sys.TakesRawCalls(fd) {
		return readWaiting(fd, p)
	}
	return read(fd, p)
}

func Write(fd int, p []byte) (n int, err error) {
	if !sys.TakesRawCalls(fd) {
		return writeWaiting(fd, p)
	}
	return write(fd, p)
}

func (attr *SysProcAttr) standing() (sys.Standing, error) {
	needsNamespaces := attr.Cloneflags != 0 || attr.Unshareflags != 0 || attr.UidMappings != nil || attr.GidMappings != nil
	if needsNamespaces || attr.Chroot != "" || attr.Ptrace || attr.Noctty || attr.AmbientCaps != nil || attr.UseCgroupFD {
		return nil, ENOTSUP
	}
	if attr.PidFD != nil {
		// This is Go's answer on a system that has no such descriptors.
		*attr.PidFD = -1
	}
	standing := attr.groupAndSession()
	if attr.Setctty {
		standing[sys.ControllingTerminal] = int64(attr.Ctty)
	}
	if attr.Foreground {
		standing[sys.ProcessGroup], standing[sys.ForegroundTerminal] = int64(attr.Pgid), int64(attr.Ctty)
	}
	if attr.Pdeathsig != 0 {
		standing[sys.PartingSignal] = int64(attr.Pdeathsig)
	}
	if who := attr.Credential; who != nil {
		standing[sys.User], standing[sys.UserGroup] = int64(who.Uid), int64(who.Gid)
		if who.NoSetGroups {
			standing[sys.KeepGroups] = 1
		}
		for _, group := range who.Groups {
			standing = append(standing, int64(group))
		}
	}
	return standing, nil
}

// Go's runtime must be told of these events, and gyre's need not be.

func runtime_entersyscall() {}
func runtime_exitsyscall()  {}
func runtime_BeforeExec()   {}
func runtime_AfterExec()    {}

// Only code that has been replaced calls the rest.

const replaced = "syscall: this part of Go's runtime is not in gyre"

func runtime_BeforeFork()                                 { panic(replaced) }
func runtime_AfterFork()                                  { panic(replaced) }
func runtime_AfterForkInChild()                           { panic(replaced) }
func rawVforkSyscall(_, _, _, _ uintptr) (uintptr, Errno) { panic(replaced) }
func hasWaitingReaders(*sync.RWMutex) bool                { panic(replaced) }
func cgocaller(unsafe.Pointer, ...uintptr) uintptr        { panic(replaced) }
func runtimeSetenv(_, _ string)                           { panic(replaced) }
func runtimeUnsetenv(string)                              { panic(replaced) }
func runtimeClearenv(map[string]int)                      { panic(replaced) }
