// Package exec runs other programs.
package exec

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"
)

var ErrWaitDelay = errors.New("exec: WaitDelay expired before I/O complete")

type ExitError struct {
	*os.ProcessState
	Stderr []byte
}

func (e *ExitError) Error() string { return e.ProcessState.String() }

type Cmd struct {
	Path         string
	Args         []string
	Env          []string
	Dir          string
	Stdin        io.Reader
	Stdout       io.Writer
	Stderr       io.Writer
	ExtraFiles   []*os.File
	SysProcAttr  *syscall.SysProcAttr
	Process      *os.Process
	ProcessState *os.ProcessState
	Err          error
	Cancel       func() error
	WaitDelay    time.Duration

	ctx context.Context
	// The child's ends of pipes are closed once it has started, and ours once it has been waited for.
	theirs, ours []*os.File
	copiers      []func() error
	copied       chan error
	// stopWatching returns false if the context ended first; cancelled then gives what to report.
	stopWatching func() bool
	cancelled    chan error
	// overdue is closed when WaitDelay has run out.
	overdue chan struct{}
	delay   *time.Timer
}

func Command(name string, arg ...string) *Cmd {
	c := &Cmd{Path: name, Args: append([]string{name}, arg...)}
	if name != "" && !strings.Contains(name, "/") {
		found, err := LookPath(name)
		c.Path, c.Err = cmp.Or(found, name), err
	}
	return c
}

func CommandContext(ctx context.Context, name string, arg ...string) *Cmd {
	if ctx == nil {
		panic("nil Context")
	}
	c := Command(name, arg...)
	c.ctx, c.Cancel = ctx, func() error { return c.Process.Kill() }
	return c
}

func (c *Cmd) String() string {
	if c.Err != nil {
		return strings.Join(c.Args, " ")
	}
	return strings.Join(append([]string{c.Path}, c.Args[min(1, len(c.Args)):]...), " ")
}

// Environ keeps the last entry for each name.
func (c *Cmd) Environ() []string {
	all := c.Env
	if all == nil {
		all = os.Environ()
		if dir, err := filepath.Abs(c.Dir); c.Dir != "" && err == nil {
			all = append(all, "PWD="+dir)
		}
	}
	kept, seen := []string{}, map[string]bool{"": true}
	for _, entry := range slices.Backward(all) {
		if name, _, _ := strings.Cut(entry, "="); !seen[name] {
			kept, seen[name] = append(kept, entry), true
		}
	}
	slices.Reverse(kept)
	return kept
}

func closeAll(files []*os.File) {
	for _, f := range files {
		f.Close()
	}
}

func (c *Cmd) pipe(childReads bool) (ours, theirs *os.File, err error) {
	if ours, theirs, err = os.Pipe(); err != nil {
		return nil, nil, err
	}
	if childReads {
		ours, theirs = theirs, ours
	}
	c.ours, c.theirs = append(c.ours, ours), append(c.theirs, theirs)
	return ours, theirs, nil
}

// connect returns the file that stands for a stream in the child.
func (c *Cmd) connect(stream any, childReads bool) (*os.File, error) {
	if f, ok := stream.(*os.File); ok {
		return f, nil
	}
	if stream == nil {
		null, err := os.OpenFile(os.DevNull, os.O_RDWR, 0)
		c.theirs = append(c.theirs, null)
		return null, err
	}
	ours, theirs, err := c.pipe(childReads)
	c.copiers = append(c.copiers, func() (err error) {
		defer ours.Close()
		if !childReads {
			_, err = io.Copy(stream.(io.Writer), ours)
		} else if _, err = io.Copy(ours, stream.(io.Reader)); errors.Is(err, syscall.EPIPE) {
			// A child need not read all of its input.
			return nil
		}
		return err
	})
	return theirs, err
}

func sameWriter(a, b io.Writer) bool {
	// Writers that cannot be compared are different.
	defer func() { recover() }()
	return a == b
}

func (c *Cmd) Start() error {
	if c.Process != nil {
		return errors.New("exec: already started")
	}
	err := c.launch()
	if closeAll(c.theirs); err != nil {
		closeAll(c.ours)
		return err
	}
	c.copied, c.overdue = make(chan error, len(c.copiers)), make(chan struct{})
	for _, copier := range c.copiers {
		go func() { c.copied <- copier() }()
	}
	if c.ctx != nil {
		c.cancelled = make(chan error, 1)
		c.stopWatching = context.AfterFunc(c.ctx, func() { c.cancelled <- c.cancel() })
	}
	return nil
}

func (c *Cmd) launch() (err error) {
	switch {
	case c.Err != nil:
		return c.Err
	case c.Path == "":
		return errors.New("exec: no command")
	case c.ctx == nil && c.Cancel != nil:
		return errors.New("exec: command with a non-nil Cancel was not created with CommandContext")
	case c.ctx != nil && c.ctx.Err() != nil:
		return c.ctx.Err()
	}
	files := make([]*os.File, 3)
	for i, stream := range []any{c.Stdin, c.Stdout, c.Stderr} {
		if i == 2 && sameWriter(c.Stdout, c.Stderr) {
			files[2] = files[1]
		} else if files[i], err = c.connect(stream, i == 0); err != nil {
			return err
		}
	}
	args := c.Args
	if len(args) == 0 {
		args = []string{c.Path}
	}
	attributes := &os.ProcAttr{Dir: c.Dir, Env: c.Environ(), Files: append(files, c.ExtraFiles...), Sys: c.SysProcAttr}
	c.Process, err = os.StartProcess(c.Path, args, attributes)
	return err
}

func (c *Cmd) cancel() error {
	defer c.startDelay()
	if c.Cancel == nil {
		return nil
	}
	switch err := c.Cancel(); {
	case err == nil:
		return c.ctx.Err()
	case !errors.Is(err, os.ErrProcessDone):
		return fmt.Errorf("exec: canceling Cmd: %w", err)
	}
	return nil
}

func (c *Cmd) startDelay() {
	if c.WaitDelay != 0 && c.delay == nil {
		c.delay = time.AfterFunc(c.WaitDelay, func() {
			close(c.overdue)
			c.Process.Kill()
			closeAll(c.ours)
		})
	}
}

func (c *Cmd) Wait() error {
	if c.Process == nil {
		return errors.New("exec: not started")
	} else if c.ProcessState != nil {
		return errors.New("exec: Wait was already called")
	}
	state, err := c.Process.Wait()
	if c.ProcessState = state; err == nil && !state.Success() {
		err = &ExitError{ProcessState: state}
	}
	if c.ctx != nil && !c.stopWatching() {
		err = cmp.Or(err, <-c.cancelled)
	}
	c.startDelay()
	for range c.copiers {
		failure := <-c.copied
		select {
		case <-c.overdue:
			failure = ErrWaitDelay
		default:
		}
		err = cmp.Or(err, failure)
	}
	if c.delay != nil {
		c.delay.Stop()
	}
	closeAll(c.ours)
	return err
}

func (c *Cmd) Run() error {
	if err := c.Start(); err != nil {
		return err
	}
	return c.Wait()
}

func alreadySet(stream string) error { return errors.New("exec: " + stream + " already set") }

func (c *Cmd) Output() ([]byte, error) {
	if c.Stdout != nil {
		return nil, alreadySet("Stdout")
	}
	var output bytes.Buffer
	var complaints excerpt
	if c.Stdout = &output; c.Stderr == nil {
		c.Stderr = &complaints
	}
	err := c.Run()
	if exit, ok := err.(*ExitError); ok {
		exit.Stderr = complaints.bytes()
	}
	return output.Bytes(), err
}

func (c *Cmd) CombinedOutput() ([]byte, error) {
	if c.Stdout != nil {
		return nil, alreadySet("Stdout")
	} else if c.Stderr != nil {
		return nil, alreadySet("Stderr")
	}
	var output bytes.Buffer
	c.Stdout, c.Stderr = &output, &output
	err := c.Run()
	return output.Bytes(), err
}

func (c *Cmd) userPipe(name string, current any, use func(theirs *os.File)) (io.ReadWriteCloser, error) {
	if current != nil {
		return nil, alreadySet(name)
	} else if c.Process != nil {
		return nil, errors.New("exec: " + name + "Pipe after process started")
	}
	ours, theirs, err := c.pipe(name == "Stdin")
	if err != nil {
		return nil, err
	}
	use(theirs)
	return ours, nil
}

func (c *Cmd) StdinPipe() (io.WriteCloser, error) {
	return c.userPipe("Stdin", c.Stdin, func(f *os.File) { c.Stdin = f })
}

func (c *Cmd) StdoutPipe() (io.ReadCloser, error) {
	return c.userPipe("Stdout", c.Stdout, func(f *os.File) { c.Stdout = f })
}

func (c *Cmd) StderrPipe() (io.ReadCloser, error) {
	return c.userPipe("Stderr", c.Stderr, func(f *os.File) { c.Stderr = f })
}

// excerpt keeps the two ends of what is written to it.
type excerpt struct {
	kept    []byte
	omitted int
}

const excerptEnd = 32 << 10

func (e *excerpt) Write(p []byte) (int, error) {
	e.kept = append(e.kept, p...)
	if excess := len(e.kept) - 2*excerptEnd; excess > 0 {
		e.kept, e.omitted = slices.Delete(e.kept, excerptEnd, excerptEnd+excess), e.omitted+excess
	}
	return len(p), nil
}

func (e *excerpt) bytes() []byte {
	if e.omitted == 0 {
		return e.kept
	}
	return slices.Insert(e.kept, excerptEnd, fmt.Appendf(nil, "\n... omitting %d bytes ...\n", e.omitted)...)
}
