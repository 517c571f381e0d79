// Package io defines the stream interfaces and the basic ways to combine them.
package io

import "errors"

const (
	SeekStart   = 0
	SeekCurrent = 1
	SeekEnd     = 2
)

var (
	EOF              = errors.New("EOF")
	ErrClosedPipe    = errors.New("io: read/write on closed pipe")
	ErrNoProgress    = errors.New("multiple Read calls return no data or error")
	ErrShortBuffer   = errors.New("short buffer")
	ErrShortWrite    = errors.New("short write")
	ErrUnexpectedEOF = errors.New("unexpected EOF")

	errBadCount = errors.New("invalid write result")
)

type (
	Reader interface {
		Read(p []byte) (n int, err error)
	}
	Writer interface {
		Write(p []byte) (n int, err error)
	}
	Closer interface{ Close() error }
	Seeker interface {
		Seek(offset int64, whence int) (int64, error)
	}
	ReaderAt interface {
		ReadAt(p []byte, off int64) (n int, err error)
	}
	WriterAt interface {
		WriteAt(p []byte, off int64) (n int, err error)
	}
	ReaderFrom interface {
		ReadFrom(r Reader) (n int64, err error)
	}
	WriterTo interface {
		WriteTo(w Writer) (n int64, err error)
	}
	StringWriter interface {
		WriteString(s string) (n int, err error)
	}
	ByteReader interface{ ReadByte() (byte, error) }
	ByteWriter interface{ WriteByte(c byte) error }
	RuneReader interface {
		ReadRune() (r rune, size int, err error)
	}
	ByteScanner interface {
		ByteReader
		UnreadByte() error
	}
	RuneScanner interface {
		RuneReader
		UnreadRune() error
	}
	ReadWriter interface {
		Reader
		Writer
	}
	ReadCloser interface {
		Reader
		Closer
	}
	WriteCloser interface {
		Writer
		Closer
	}
	ReadSeeker interface {
		Reader
		Seeker
	}
	WriteSeeker interface {
		Writer
		Seeker
	}
	ReadWriteCloser interface {
		ReadWriter
		Closer
	}
	ReadSeekCloser interface {
		ReadSeeker
		Closer
	}
	ReadWriteSeeker interface {
		ReadWriter
		Seeker
	}
)

func WriteString(w Writer, s string) (n int, err error) {
	if direct, ok := w.(StringWriter); ok {
		return direct.WriteString(s)
	}
	return w.Write([]byte(s))
}

func ReadFull(r Reader, buf []byte) (n int, err error) { return ReadAtLeast(r, buf, len(buf)) }

func ReadAtLeast(r Reader, buf []byte, min int) (n int, err error) {
	if min > len(buf) {
		return 0, ErrShortBuffer
	}
	for n < min {
		got, err := r.Read(buf[n:])
		n += got
		switch {
		case err == nil || n >= min:
		case err == EOF && n > 0:
			return n, ErrUnexpectedEOF
		default:
			return n, err
		}
	}
	return n, nil
}

func ReadAll(r Reader) ([]byte, error) {
	data := make([]byte, 512)
	for filled := 0; ; {
		n, err := r.Read(data[filled:])
		filled += n
		if err == EOF {
			return data[:filled], nil
		} else if err != nil {
			return data[:filled], err
		}
		if filled == len(data) {
			bigger := make([]byte, 2*filled)
			copy(bigger, data)
			data = bigger
		}
	}
}

func Copy(dst Writer, src Reader) (written int64, err error) { return CopyBuffer(dst, src, nil) }

func CopyN(dst Writer, src Reader, n int64) (written int64, err error) {
	switch written, err = Copy(dst, &LimitedReader{src, n}); {
	case written == n:
		err = nil
	case err == nil && written < n:
		err = EOF
	}
	return written, err
}

func CopyBuffer(dst Writer, src Reader, buf []byte) (written int64, err error) {
	if buf != nil && len(buf) == 0 {
		panic("empty buffer in CopyBuffer")
	}
	if source, ok := src.(WriterTo); ok {
		return source.WriteTo(dst)
	}
	if sink, ok := dst.(ReaderFrom); ok {
		return sink.ReadFrom(src)
	}
	if buf == nil {
		size := int64(32 << 10)
		if limited, ok := src.(*LimitedReader); ok {
			size = max(1, min(size, limited.N))
		}
		buf = make([]byte, size)
	}
	return pump(dst, src, buf)
}

func pump(dst Writer, src Reader, buf []byte) (total int64, err error) {
	for err == nil {
		var n int
		if n, err = src.Read(buf); n > 0 {
			written, failure := writeAll(dst, buf[:n])
			total += int64(written)
			if failure != nil {
				return total, failure
			}
		}
	}
	if err == EOF {
		err = nil
	}
	return total, err
}

// writeAll writes once, and turns a wrong count into an error.
func writeAll(w Writer, p []byte) (int, error) {
	n, err := w.Write(p)
	problem := error(nil)
	if n < 0 || n > len(p) {
		n, problem = 0, errBadCount
	} else if n < len(p) {
		problem = ErrShortWrite
	}
	if err != nil {
		problem = err
	}
	return n, problem
}
