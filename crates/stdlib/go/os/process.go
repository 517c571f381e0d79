package os

import (
	"errors"
	"internal/sys"
	"strconv"
	"syscall"
	"time"
)

type Signal interface {
	String() string
	Signal()
}

var (
	Interrupt Signal = syscall.SIGINT
	Kill      Signal = syscall.SIGKILL
)

type ProcAttr struct {
	Dir   string
	Env   []string
	Files []*File
	Sys   *syscall.SysProcAttr
}

type Process struct {
	Pid            int
	done, released bool
}

func FindProcess(pid int) (*Process, error) { return &Process{Pid: pid}, nil }

func StartProcess(name string, argv []string, attr *ProcAttr) (*Process, error) {
	if attr.Dir != "" {
		if _, err := Stat(attr.Dir); err != nil {
			return nil, located("chdir", attr.Dir, cause(err))
		}
	}
	settings := &syscall.ProcAttr{Dir: attr.Dir, Env: attr.Env, Sys: attr.Sys}
	if settings.Env == nil {
		settings.Env = Environ()
	}
	for _, f := range attr.Files {
		settings.Files = append(settings.Files, f.Fd())
	}
	pid, err := syscall.ForkExec(name, argv, settings)
	if err != nil {
		return nil, located("fork/exec", name, err)
	}
	return &Process{Pid: pid}, nil
}

func (p *Process) Kill() error { return p.Signal(Kill) }

func (p *Process) Release() error {
	p.Pid, p.released = -1, true
	return nil
}

func (p *Process) WithHandle(f func(handle uintptr)) error { return ErrNoHandle }

func (p *Process) Signal(sig Signal) error {
	number, ok := sig.(syscall.Signal)
	switch {
	case !ok:
		return errors.New("os: unsupported signal type")
	case p.released || p.Pid == -1:
		// To the system, -1 would mean every process.
		return errors.New("os: process already released")
	case p.Pid == 0:
		return errors.New("os: process not initialized")
	case p.done:
		return ErrProcessDone
	}
	if err := syscall.Kill(p.Pid, number); err != syscall.ESRCH {
		return err
	}
	return ErrProcessDone
}

func (p *Process) Wait() (*ProcessState, error) {
	if p.released {
		return nil, syscall.EINVAL
	}
	sys.AwaitExit(p.Pid)
	state := &ProcessState{pid: p.Pid}
	if _, err := syscall.Wait4(p.Pid, &state.status, 0, &state.usage); err != nil {
		return nil, NewSyscallError("wait", err)
	}
	p.done = true
	return state, nil
}

type ProcessState struct {
	pid    int
	status syscall.WaitStatus
	usage  syscall.Rusage
}

func (p *ProcessState) Pid() int                  { return p.pid }
func (p *ProcessState) Exited() bool              { return p.status.Exited() }
func (p *ProcessState) Success() bool             { return p.status.ExitStatus() == 0 }
func (p *ProcessState) Sys() any                  { return p.status }
func (p *ProcessState) SysUsage() any             { return &p.usage }
func (p *ProcessState) UserTime() time.Duration   { return time.Duration(p.usage.Utime.Nano()) }
func (p *ProcessState) SystemTime() time.Duration { return time.Duration(p.usage.Stime.Nano()) }

func (p *ProcessState) ExitCode() int {
	if p == nil {
		return -1
	}
	return p.status.ExitStatus()
}

func (p *ProcessState) String() string {
	switch {
	case p == nil:
		return "<nil>"
	case p.Exited():
		return "exit status " + strconv.Itoa(p.ExitCode())
	case p.status.CoreDump():
		return "signal: " + p.status.Signal().String() + " (core dumped)"
	}
	return "signal: " + p.status.Signal().String()
}
