package sync

import "internal/machine"

type Once struct {
	started, done bool
	waiters       queue
}

func (o *Once) Do(f func()) {
	machine.Fence()
	if !o.done {
		o.run(f)
	}
}

func (o *Once) run(f func()) {
	if o.started {
		o.waiters.wait("sync.Mutex.Lock")
		return
	}
	o.started = true
	defer func() {
		o.done = true
		o.waiters.wakeAll()
	}()
	f()
}

// OnceFunc returns a function that calls f the first time, and repeats f's panic if it had one.
func OnceFunc(f func()) func() {
	var once Once
	var returned bool
	var failure any
	attempt := func() {
		defer func() {
			f = nil
			if !returned {
				failure = recover()
				panic(failure)
			}
		}()
		f()
		returned = true
	}
	return func() {
		if once.Do(attempt); !returned {
			panic(failure)
		}
	}
}

func OnceValue[T any](f func() T) func() T {
	var value T
	compute := OnceFunc(func() { value = f() })
	return func() T {
		compute()
		return value
	}
}

func OnceValues[T1, T2 any](f func() (T1, T2)) func() (T1, T2) {
	var first T1
	var second T2
	compute := OnceFunc(func() { first, second = f() })
	return func() (T1, T2) {
		compute()
		return first, second
	}
}
