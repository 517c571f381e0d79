// Package os is the portable interface to files, the environment and processes.
//
// Every program that prints comes through File.Write, so it and File's fields name little else.
package os

import (
	"errors"
	"internal/machine"
	"internal/sys"
	"io"
	"syscall"
	"time"
)

const (
	O_RDONLY int = syscall.O_RDONLY
	O_WRONLY int = syscall.O_WRONLY
	O_RDWR   int = syscall.O_RDWR
	O_APPEND int = syscall.O_APPEND
	O_CREATE int = syscall.O_CREAT
	O_EXCL   int = syscall.O_EXCL
	O_SYNC   int = syscall.O_SYNC
	O_TRUNC  int = syscall.O_TRUNC

	SEEK_SET int = 0
	SEEK_CUR int = 1
	SEEK_END int = 2
)

var (
	Stdin  = &File{fd: 0, name: "/dev/stdin"}
	Stdout = &File{fd: 1, name: "/dev/stdout"}
	Stderr = &File{fd: 2, name: "/dev/stderr"}
)

// closed is the descriptor of a closed file, which the system refuses.
const closed = -1

type File struct {
	fd        int
	name      string
	appending bool
	// The deadlines are on the monotonic clock, or 0.
	readBy, writeBy int64
	// turn keeps writes that have to wait from interleaving.
	turn machine.Turn
	// entries is what is left of a directory, once it has been listed.
	listed  bool
	entries string
}

func NewFile(fd uintptr, name string) *File {
	if int(fd) < 0 {
		return nil
	}
	sys.Adopt(int(fd))
	return &File{fd: int(fd), name: name}
}

func Open(name string) (*File, error)   { return OpenFile(name, O_RDONLY, 0) }
func Create(name string) (*File, error) { return OpenFile(name, O_RDWR|O_CREATE|O_TRUNC, 0o666) }

func OpenFile(name string, flag int, perm FileMode) (*File, error) {
	fd := sys.Open(name, flag, systemMode(perm))
	if fd < 0 {
		return nil, pathError("open", name, fd)
	}
	return &File{fd: fd, name: name, appending: flag&O_APPEND != 0}, nil
}

func Pipe() (r *File, w *File, err error) {
	reading, writing := sys.Pipe()
	if reading < 0 {
		return nil, nil, NewSyscallError("pipe2", errno(reading))
	}
	return &File{fd: reading, name: "|0"}, &File{fd: writing, name: "|1"}, nil
}

func (f *File) Name() string { return f.name }

func (f *File) Fd() uintptr {
	if f == nil {
		return ^uintptr(0)
	}
	return uintptr(f.fd)
}

// descriptor treats a nil file as a closed one; failure tells them apart.
func (f *File) descriptor() int { return int(f.Fd()) }

// failure is the error for a result of package sys, or nil.
func (f *File) failure(op string, result int) error {
	switch {
	case result >= 0:
		return nil
	case f == nil:
		return ErrInvalid
	case f.fd == closed:
		return &PathError{Op: op, Path: f.name, Err: ErrClosed}
	case result == timedOut:
		return &PathError{Op: op, Path: f.name, Err: ErrDeadlineExceeded}
	}
	return pathError(op, f.name, result)
}

func (f *File) Close() error {
	if f == nil || f.fd == closed {
		return f.failure("close", closed)
	}
	fd := f.fd
	f.fd = closed
	return pathError("close", f.name, sys.Close(fd))
}

const (
	wouldBlock = sys.WouldBlock
	brokenPipe = -int(syscall.EPIPE)
	timedOut   = -int(syscall.ETIME)
)

// transfer retries an operation until it no longer would block, or its deadline passes.
func (f *File) transfer(deadline *int64, writing bool, operation func(fd int) int) int {
	for {
		timeout := int64(-1)
		if *deadline != 0 {
			if timeout = *deadline - machine.Nanotime(); timeout <= 0 {
				return timedOut
			}
		}
		deadlineBefore, fd := *deadline, f.fd
		result := operation(fd)
		// Nothing may come between these tests and the wait, as it would have nobody to wake.
		machine.HoldPreemption()
		if result == wouldBlock && f.fd == fd && *deadline == deadlineBefore {
			if refusal := sys.Wait(fd, writing, timeout); refusal < 0 && f.fd == fd {
				result = refusal
			}
		}
		machine.ReleasePreemption()
		if result != wouldBlock {
			return result
		}
	}
}

func (f *File) Read(b []byte) (n int, err error) {
	if f == nil {
		return 0, ErrInvalid
	}
	n = f.transfer(&f.readBy, false, func(fd int) int { return sys.Read(fd, b) })
	if n == 0 && len(b) > 0 {
		return 0, io.EOF
	} else if n < 0 {
		return 0, f.failure("read", n)
	}
	return n, nil
}

func (f *File) Write(b []byte) (n int, err error) {
	if f == nil {
		return 0, ErrInvalid
	}
	n = wouldBlock
	if f.turn.Holder == 0 && f.writeBy == 0 {
		if n = sys.Write(f.fd, b); n == len(b) {
			return n, nil
		}
	}
	f.turn.Take("semacquire")
	n, err = f.finishWrite(b, n)
	f.turn.Pass()
	return n, err
}

// finishWrite goes on from the result of a first attempt.
func (f *File) finishWrite(b []byte, result int) (done int, err error) {
	for done = max(result, 0); result == wouldBlock || result >= 0 && done < len(b); done += max(result, 0) {
		result = f.transfer(&f.writeBy, true, func(fd int) int { return sys.Write(fd, b[done:]) })
	}
	if result == brokenPipe && (f.fd == 1 || f.fd == 2) {
		sys.BrokenPipe()
	}
	return done, f.failure("write", result)
}

func (f *File) WriteString(s string) (n int, err error) { return f.Write([]byte(s)) }

// positioned repeats a read or write until all of b is done.
func (f *File) positioned(op string, b []byte, off int64, operation func(int, []byte, int64) int) (done int, err error) {
	if f != nil && off < 0 {
		return 0, &PathError{Op: op + "at", Path: f.name, Err: errors.New("negative offset")}
	}
	for {
		n := operation(f.descriptor(), b[done:], off+int64(done))
		if done += max(n, 0); n < 0 || done == len(b) {
			return done, f.failure(op, n)
		} else if n == 0 {
			return done, io.EOF
		}
	}
}

func (f *File) ReadAt(b []byte, off int64) (n int, err error) {
	return f.positioned("read", b, off, sys.ReadAt)
}

func (f *File) WriteAt(b []byte, off int64) (n int, err error) {
	if f != nil && f.appending {
		return 0, errors.New("os: invalid use of WriteAt on file opened with O_APPEND")
	}
	return f.positioned("write", b, off, sys.WriteAt)
}

// These hide the methods that io.Copy would call back.
type (
	onlyWriter struct{ io.Writer }
	// A writer can still find the descriptor, to send the file without reading it. Reflection sees Go's name and layout.
	fileWithoutWriteTo struct {
		rival
		*File
	}
	// A name that two embedded fields have is promoted from neither.
	rival struct{ WriteTo struct{} }
)

func (f *File) ReadFrom(r io.Reader) (n int64, err error) { return io.Copy(onlyWriter{f}, r) }
func (f *File) WriteTo(w io.Writer) (n int64, err error) {
	return io.Copy(w, fileWithoutWriteTo{File: f})
}

func (f *File) Seek(offset int64, whence int) (ret int64, err error) {
	position := sys.Seek(f.descriptor(), offset, whence)
	if position < 0 {
		return 0, f.failure("seek", position)
	}
	f.listed = false
	return int64(position), nil
}

func (f *File) Sync() error  { return f.failure("sync", sys.Sync(f.descriptor())) }
func (f *File) Chdir() error { return f.failure("chdir", sys.Fchdir(f.descriptor())) }

func (f *File) Chmod(mode FileMode) error {
	return f.failure("chmod", sys.Fchmod(f.descriptor(), systemMode(mode)))
}

func (f *File) Chown(uid, gid int) error {
	return f.failure("chown", sys.Fchown(f.descriptor(), uid, gid))
}

func (f *File) Truncate(size int64) error {
	return f.failure("truncate", sys.Ftruncate(f.descriptor(), size))
}

func (f *File) SetDeadline(t time.Time) error      { return f.setDeadline(t, true, true) }
func (f *File) SetReadDeadline(t time.Time) error  { return f.setDeadline(t, true, false) }
func (f *File) SetWriteDeadline(t time.Time) error { return f.setDeadline(t, false, true) }

func (f *File) setDeadline(t time.Time, reads, writes bool) error {
	if f.descriptor() == closed {
		return f.failure("SetDeadline", closed)
	} else if !sys.CanWait(f.fd) {
		return ErrNoDeadline
	}
	var deadline int64
	if !t.IsZero() {
		deadline = (machine.Nanotime() + min(int64(time.Until(t)), 1<<62)) | 1
	}
	if reads {
		f.readBy = deadline
	}
	if writes {
		f.writeBy = deadline
	}
	sys.Wake(f.fd)
	return nil
}

type rawConn struct{ file *File }

func (f *File) SyscallConn() (syscall.RawConn, error) {
	if f == nil {
		return nil, ErrInvalid
	}
	return rawConn{f}, nil
}

func (c rawConn) use(deadline *int64, writing bool, f func(uintptr) bool) error {
	return c.file.failure("raw", c.file.transfer(deadline, writing, func(fd int) int {
		if fd == closed || f(uintptr(fd)) {
			return fd
		}
		return wouldBlock
	}))
}

func (c rawConn) Read(f func(uintptr) bool) error  { return c.use(&c.file.readBy, false, f) }
func (c rawConn) Write(f func(uintptr) bool) error { return c.use(&c.file.writeBy, true, f) }

func (c rawConn) Control(f func(uintptr)) error {
	return c.use(new(int64), false, func(fd uintptr) bool { f(fd); return true })
}
