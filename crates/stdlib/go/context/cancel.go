package context

import (
	"sync"
	"sync/atomic"
	"time"
)

type CancelFunc func()
type CancelCauseFunc func(cause error)

// nearestKey is the key whose value is the closest cancelCtx.
type nearestKey struct{}

type cancelCtx struct {
	Context
	done chan struct{}

	lock       sync.Mutex
	err, cause error
	// listeners run once, when it is cancelled.
	listeners map[*func()]struct{}
}

func (c *cancelCtx) String() string        { return describe(c.Context) + ".WithCancel" }
func (c *cancelCtx) Done() <-chan struct{} { return c.done }

func (c *cancelCtx) Err() error {
	c.lock.Lock()
	defer c.lock.Unlock()
	return c.err
}

func (c *cancelCtx) Value(key any) any {
	if key == (nearestKey{}) {
		return c
	}
	return c.Context.Value(key)
}

func Cause(c Context) error {
	err := c.Err()
	if nearest, ok := c.Value(nearestKey{}).(*cancelCtx); ok && err != nil && nearest.Err() != nil {
		return nearest.cause
	}
	return err
}

func (c *cancelCtx) cancel(err, cause error) {
	if cause == nil {
		cause = err
	}
	c.lock.Lock()
	listeners := c.listeners
	if c.err == nil {
		c.err, c.cause, c.listeners = err, cause, nil
		close(c.done)
	}
	c.lock.Unlock()
	for listener := range listeners {
		(*listener)()
	}
}

func (c *cancelCtx) listen(listener func()) (stop func() bool) {
	c.lock.Lock()
	live := c.err == nil
	if live {
		if c.listeners == nil {
			c.listeners = map[*func()]struct{}{}
		}
		c.listeners[&listener] = struct{}{}
	}
	c.lock.Unlock()
	if !live {
		listener()
	}
	return func() bool {
		c.lock.Lock()
		defer c.lock.Unlock()
		delete(c.listeners, &listener)
		return live
	}
}

// whenDone arranges a call of listener, which must not block, by the cheapest means that ctx has.
func whenDone(ctx Context, listener func()) (stop func() bool) {
	done := ctx.Done()
	select {
	case <-done:
		listener()
		done = nil
	default:
	}
	if done == nil {
		return func() bool { return false }
	}
	if nearest, ok := ctx.Value(nearestKey{}).(*cancelCtx); ok && nearest.done == done {
		return nearest.listen(listener)
	}
	if able, ok := ctx.(interface{ AfterFunc(func()) func() bool }); ok {
		return able.AfterFunc(listener)
	}
	stopped := make(chan struct{})
	go func() {
		select {
		case <-done:
			listener()
		case <-stopped:
		}
	}()
	return func() bool {
		close(stopped)
		return true
	}
}

func AfterFunc(ctx Context, f func()) (stop func() bool) {
	var decided atomic.Bool
	detach := whenDone(ctx, func() {
		if !decided.Swap(true) {
			go f()
		}
	})
	return func() bool {
		first := !decided.Swap(true)
		if first {
			detach()
		}
		return first
	}
}

func newCancelCtx(parent Context) *cancelCtx {
	c := &cancelCtx{Context: checked(parent), done: make(chan struct{})}
	if parent.Done() != nil {
		detach := whenDone(parent, func() { c.cancel(parent.Err(), Cause(parent)) })
		c.listen(func() { detach() })
	}
	return c
}

func WithCancel(parent Context) (ctx Context, cancel CancelFunc) {
	c := newCancelCtx(parent)
	return c, func() { c.cancel(Canceled, nil) }
}

func WithCancelCause(parent Context) (ctx Context, cancel CancelCauseFunc) {
	c := newCancelCtx(parent)
	return c, func(cause error) { c.cancel(Canceled, cause) }
}

type timerCtx struct {
	*cancelCtx
	deadline time.Time
}

func (c *timerCtx) Deadline() (deadline time.Time, ok bool) { return c.deadline, true }

func (c *timerCtx) String() string {
	return describe(c.Context) + ".WithDeadline(" + c.deadline.String() + " [" + time.Until(c.deadline).String() + "])"
}

func WithDeadlineCause(parent Context, d time.Time, cause error) (Context, CancelFunc) {
	if inherited, ok := checked(parent).Deadline(); ok && inherited.Before(d) {
		return WithCancel(parent)
	}
	c := newCancelCtx(parent)
	expire := func() { c.cancel(DeadlineExceeded, cause) }
	if left := time.Until(d); left > 0 {
		timer := time.AfterFunc(left, expire)
		c.listen(func() { timer.Stop() })
	} else {
		expire()
	}
	return &timerCtx{c, d}, func() { c.cancel(Canceled, nil) }
}

func WithDeadline(parent Context, d time.Time) (Context, CancelFunc) {
	return WithDeadlineCause(parent, d, nil)
}

func WithTimeout(parent Context, timeout time.Duration) (Context, CancelFunc) {
	return WithTimeoutCause(parent, timeout, nil)
}

func WithTimeoutCause(parent Context, timeout time.Duration, cause error) (Context, CancelFunc) {
	return WithDeadlineCause(parent, time.Now().Add(timeout), cause)
}
