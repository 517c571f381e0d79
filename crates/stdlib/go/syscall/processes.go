package syscall

import "internal/sys"

type SysProcAttr struct {
	Setsid  bool
	Setpgid bool
	Pgid    int
}

func (attr *SysProcAttr) standing() (sys.Standing, error) { return attr.groupAndSession(), nil }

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
