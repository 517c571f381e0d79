// Package syscall is the part of Linux's system interface that os and ordinary programs use.
//
// A program that needs more gets the installed Go's package, in which the files that its floor lists take the place
// of what they declare.
package syscall

import (
	"errors"
	"internal/oserror"
	"strconv"
)

var Stdin, Stdout, Stderr = 0, 1, 2

type Errno uintptr

func (e Errno) Error() string {
	if e < Errno(len(errorTexts)) && errorTexts[e] != "" {
		return errorTexts[e]
	}
	return "errno " + strconv.Itoa(int(e))
}

func (e Errno) Is(target error) bool {
	switch e {
	case EACCES, EPERM:
		return target == oserror.ErrPermission
	case EEXIST, ENOTEMPTY:
		return target == oserror.ErrExist
	case ENOENT:
		return target == oserror.ErrNotExist
	case ENOSYS, ENOTSUP:
		return target == errors.ErrUnsupported
	}
	return false
}

func (e Errno) Timeout() bool   { return e == EAGAIN || e == ETIMEDOUT }
func (e Errno) Temporary() bool { return e == EINTR || e == EMFILE || e == ENFILE || e.Timeout() }

type Signal int

func (s Signal) Signal() {}

func (s Signal) String() string {
	if s > 0 && int(s) < len(signalTexts) {
		return signalTexts[s]
	}
	return "signal " + strconv.Itoa(int(s))
}

type Conn interface{ SyscallConn() (RawConn, error) }

type RawConn interface {
	Control(f func(fd uintptr)) error
	Read(f func(fd uintptr) (done bool)) error
	Write(f func(fd uintptr) (done bool)) error
}

type Timespec struct{ Sec, Nsec int64 }
type Timeval struct{ Sec, Usec int64 }

func NsecToTimespec(nsec int64) Timespec {
	rest := (nsec%1e9 + 1e9) % 1e9
	return Timespec{(nsec - rest) / 1e9, rest}
}

func NsecToTimeval(nsec int64) Timeval {
	roundedUp := NsecToTimespec(nsec + 999)
	return Timeval{roundedUp.Sec, roundedUp.Nsec / 1e3}
}

func TimespecToNsec(ts Timespec) int64             { return ts.Nano() }
func TimevalToNsec(tv Timeval) int64               { return tv.Nano() }
func (ts *Timespec) Nano() int64                   { return ts.Sec*1e9 + ts.Nsec }
func (tv *Timeval) Nano() int64                    { return tv.Sec*1e9 + tv.Usec*1e3 }
func (ts *Timespec) Unix() (sec int64, nsec int64) { return ts.Sec, ts.Nsec }
func (tv *Timeval) Unix() (sec int64, nsec int64)  { return tv.Sec, tv.Usec * 1e3 }

type Stat_t struct {
	Dev, Ino, Nlink       uint64
	Mode, Uid, Gid        uint32
	Rdev                  uint64
	Size, Blksize, Blocks int64
	Atim, Mtim, Ctim      Timespec
}

func Read(fd int, p []byte) (n int, err error)  { return readWaiting(fd, p) }
func Write(fd int, p []byte) (n int, err error) { return writeWaiting(fd, p) }
