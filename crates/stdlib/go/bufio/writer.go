package bufio

import (
	"internal/view"
	"io"
	"unicode/utf8"
)

// Writer buffers an io.Writer. After an error it accepts nothing more.
type Writer struct {
	err  error
	buf  []byte
	used int
	sink io.Writer
}

// ReadWriter pairs a Reader with a Writer.
type ReadWriter struct {
	*Reader
	*Writer
}

func NewReadWriter(r *Reader, w *Writer) *ReadWriter { return &ReadWriter{r, w} }

func NewWriter(w io.Writer) *Writer { return NewWriterSize(w, defaultSize) }

func NewWriterSize(w io.Writer, size int) *Writer {
	if b, ok := w.(*Writer); ok && b.Size() >= size {
		return b
	}
	if size <= 0 {
		size = defaultSize
	}
	return &Writer{buf: make([]byte, size), sink: w}
}

func (b *Writer) Size() int               { return len(b.buf) }
func (b *Writer) Buffered() int           { return b.used }
func (b *Writer) Available() int          { return len(b.buf) - b.used }
func (b *Writer) AvailableBuffer() []byte { return b.buf[b.used:b.used] }

func (b *Writer) Reset(w io.Writer) {
	if w == b {
		return
	}
	if b.buf == nil {
		b.buf = make([]byte, defaultSize)
	}
	*b = Writer{buf: b.buf, sink: w}
}

func (b *Writer) Flush() error {
	if b.err != nil || b.used == 0 {
		return b.err
	}
	n, err := b.sink.Write(b.buf[:b.used])
	if err == nil && n < b.used {
		err = io.ErrShortWrite
	}
	b.used, b.err = copy(b.buf, b.buf[min(max(n, 0), b.used):b.used]), err
	return err
}

func (b *Writer) Write(p []byte) (nn int, err error) {
	if len(p) > b.Available() || b.err != nil {
		return b.spill(p, false)
	}
	b.used += copy(b.buf[b.used:], p)
	return len(p), nil
}

func (b *Writer) WriteString(s string) (int, error) {
	if len(s) > b.Available() || b.err != nil {
		return b.spill(view.Bytes(s), true)
	}
	b.used += copy(b.buf[b.used:], s)
	return len(s), nil
}

// spill writes what does not fit, bypassing an empty buffer. A lent string never reaches the sink as bytes.
func (b *Writer) spill(p []byte, lent bool) (written int, err error) {
	stringSink, takesStrings := b.sink.(io.StringWriter)
	for b.err == nil {
		rest, n := p[written:], 0
		switch bypass := b.used == 0 && len(rest) > len(b.buf); {
		case bypass && !lent:
			n, b.err = b.sink.Write(rest)
		case bypass && takesStrings:
			n, b.err = stringSink.WriteString(view.String(rest))
		default:
			n = copy(b.buf[b.used:], rest)
			if b.used += n; n == len(rest) {
				return len(p), nil
			}
			b.Flush()
		}
		written += n
	}
	return written, b.err
}

func (b *Writer) WriteByte(c byte) error {
	if (b.used == len(b.buf) || b.err != nil) && b.Flush() != nil {
		return b.err
	}
	b.buf[b.used] = c
	b.used++
	return nil
}

func (b *Writer) WriteRune(r rune) (size int, err error) {
	if uint32(r) < utf8.RuneSelf {
		if err = b.WriteByte(byte(r)); err != nil {
			return 0, err
		}
		return 1, nil
	}
	if (b.Available() < utf8.UTFMax || b.err != nil) && b.Flush() != nil {
		return 0, b.err
	}
	if b.Available() < utf8.UTFMax {
		return b.WriteString(string(r))
	}
	size = utf8.EncodeRune(b.buf[b.used:], r)
	b.used += size
	return size, nil
}

func (b *Writer) ReadFrom(r io.Reader) (n int64, err error) {
	direct, canDelegate := b.sink.(io.ReaderFrom)
	for idle := 0; err == nil; {
		if (b.Available() == 0 || b.err != nil) && b.Flush() != nil {
			return n, b.err
		}
		if canDelegate && b.used == 0 {
			var rest int64
			rest, b.err = direct.ReadFrom(r)
			return n + rest, b.err
		}
		var got int
		got, err = r.Read(b.buf[b.used:])
		b.used += got
		n += int64(got)
		if idle++; got > 0 {
			idle = 0
		} else if idle == patience && err == nil {
			return n, io.ErrNoProgress
		}
	}
	if err != io.EOF {
		return n, err
	}
	if b.Available() == 0 {
		return n, b.Flush()
	}
	return n, nil
}
