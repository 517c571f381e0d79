package syscall

import (
	"internal/sys"
	"strings"
)

type SysProcAttr struct {
	Setsid  bool
	Setpgid bool
	Pgid    int
}

type ProcAttr struct {
	Dir   string
	Env   []string
	Files []uintptr
	Sys   *SysProcAttr
}

type Rusage struct {
	Utime, Stime Timeval
	Maxrss       int64
}

type WaitStatus uint32

func (w WaitStatus) Exited() bool    { return w&0x7f == 0 }
func (w WaitStatus) Signaled() bool  { return !w.Exited() && w&0x7f != 0x7f }
func (w WaitStatus) Stopped() bool   { return w&0xff == 0x7f }
func (w WaitStatus) Continued() bool { return w == 0xffff }
func (w WaitStatus) CoreDump() bool  { return w.Signaled() && w&0x80 != 0 }

func (w WaitStatus) ExitStatus() int    { return int(w.field(w.Exited(), 8, 0xff)) }
func (w WaitStatus) Signal() Signal     { return w.field(w.Signaled(), 0, 0x7f) }
func (w WaitStatus) StopSignal() Signal { return w.field(w.Stopped(), 8, 0xff) }

func (w WaitStatus) field(present bool, shift, mask WaitStatus) Signal {
	if !present {
		return -1
	}
	return Signal(w >> shift & mask)
}

func pack(list []string) (packed string, ok bool) {
	if len(list) > 0 {
		packed = strings.Join(list, "\x00") + "\x00"
	}
	return packed, strings.Count(packed, "\x00") == len(list)
}

func ForkExec(argv0 string, argv []string, attr *ProcAttr) (pid int, err error) {
	if attr == nil {
		attr = new(ProcAttr)
	}
	args, argsOK := pack(argv)
	env, envOK := pack(attr.Env)
	if !argsOK || !envOK {
		return 0, EINVAL
	}
	var files []int64
	for _, fd := range attr.Files {
		files = append(files, int64(fd))
	}
	group := -1
	if attr.Sys != nil && attr.Sys.Setpgid {
		group = attr.Sys.Pgid
	}
	pid = sys.Spawn(argv0, args, env, attr.Dir, files, group, attr.Sys != nil && attr.Sys.Setsid)
	return max(pid, 0), failure(pid)
}

func StartProcess(argv0 string, argv []string, attr *ProcAttr) (pid int, handle uintptr, err error) {
	pid, err = ForkExec(argv0, argv, attr)
	return pid, 0, err
}

func Wait4(pid int, wstatus *WaitStatus, options int, rusage *Rusage) (wpid int, err error) {
	report := make([]int64, 4)
	wpid, err = count(sys.Reap(pid, options, report))
	if wstatus != nil {
		*wstatus = WaitStatus(report[0])
	}
	if rusage != nil {
		*rusage = Rusage{NsecToTimeval(report[1] * 1e3), NsecToTimeval(report[2] * 1e3), report[3]}
	}
	return wpid, err
}

func Kill(pid int, sig Signal) error { return failure(sys.Kill(pid, int(sig))) }
