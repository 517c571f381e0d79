package bytes

import (
	"internal/cursor"
	"internal/view"
	"io"
)

// Reader reads from a byte slice.
type Reader struct{ c cursor.Cursor }

const readerName = "bytes.Reader"

func NewReader(b []byte) *Reader { return &Reader{cursor.Cursor{Text: view.String(b)}} }

func (r *Reader) Reset(b []byte)                           { r.c = cursor.Cursor{Text: view.String(b)} }
func (r *Reader) Len() int                                 { return len(r.c.Rest()) }
func (r *Reader) Size() int64                              { return int64(len(r.c.Text)) }
func (r *Reader) Read(b []byte) (n int, err error)         { return r.c.Read(b) }
func (r *Reader) ReadByte() (byte, error)                  { return r.c.ReadByte() }
func (r *Reader) ReadRune() (ch rune, size int, err error) { return r.c.ReadRune() }
func (r *Reader) UnreadByte() error                        { return r.c.StepBack(readerName, "slice") }
func (r *Reader) UnreadRune() error                        { return r.c.StepBackRune(readerName, "slice") }

func (r *Reader) ReadAt(b []byte, off int64) (n int, err error) {
	return r.c.ReadAt(readerName, b, off)
}

func (r *Reader) Seek(offset int64, whence int) (int64, error) {
	return r.c.MoveTo(readerName, offset, whence)
}

func (r *Reader) WriteTo(w io.Writer) (n int64, err error) {
	write := func(s string) (int, error) { return w.Write(view.Bytes(s)) }
	return r.c.Drain(write, "bytes.Reader.WriteTo: invalid Write count")
}
