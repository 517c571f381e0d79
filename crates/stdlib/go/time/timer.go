package time

import (
	"internal/machine"
	"internal/typed"
)

func Sleep(d Duration) {
	if d > 0 {
		machine.Sleep(int64(d))
	}
}

// alarm is a timer's state, which changes only while pre-emption is held off.
//
// Its channel has room for one value, but a program cannot tell: len and cap say 0, and stopping the
// alarm takes back a value that has not been received.
type alarm struct {
	channel chan Time
	action  func()
	every   Duration
	id      machine.TimerID
	// armed identifies the current setting. A goroutine started for an older one does nothing.
	armed *int64
}

func newAlarm(d, every Duration) *alarm {
	a := &alarm{channel: make(chan Time, 1)}
	_, channel := typed.Split(a.channel)
	machine.HideBuffer(channel)
	a.reset(d, every)
	return a
}

func (a *alarm) arm(when int64) {
	setting := &when
	a.armed = setting
	a.id = machine.StartTimer(when, func() { a.ring(setting) })
}

func (a *alarm) ring(setting *int64) {
	machine.HoldPreemption()
	current := a.armed == setting
	if current {
		a.armed = nil
	}
	if current && a.channel != nil {
		late := Duration(machine.Nanotime() - *setting)
		select {
		case a.channel <- Now().Add(-late):
		default:
		}
		if a.every > 0 {
			next, _ := saturatingAdd(*setting+int64(late.Truncate(a.every)), int64(a.every))
			a.arm(next)
		}
	}
	machine.ReleasePreemption()
	if current && a.channel == nil {
		a.action()
	}
}

func (a *alarm) stop() (pending bool) {
	machine.HoldPreemption()
	if pending = a.armed != nil; pending {
		machine.StopTimer(a.id)
		a.armed = nil
	}
	select {
	case <-a.channel:
		pending = true
	default:
	}
	machine.ReleasePreemption()
	return pending
}

func (a *alarm) reset(d, every Duration) (pending bool) {
	machine.HoldPreemption()
	pending, a.every = a.stop(), every
	when, _ := saturatingAdd(machine.Nanotime(), int64(max(d, 0)))
	if d <= 0 && a.channel != nil {
		a.channel <- Now()
	} else {
		a.arm(when)
	}
	machine.ReleasePreemption()
	return pending
}

type Timer struct {
	C     <-chan Time
	alarm *alarm
}

func NewTimer(d Duration) *Timer {
	a := newAlarm(d, 0)
	return &Timer{a.channel, a}
}

func After(d Duration) <-chan Time { return newAlarm(d, 0).channel }

func AfterFunc(d Duration, f func()) *Timer {
	a := &alarm{action: f}
	a.reset(d, 0)
	return &Timer{alarm: a}
}

func (t *Timer) Stop() bool {
	if t.alarm == nil {
		panic("time: Stop called on uninitialized Timer")
	}
	return t.alarm.stop()
}

func (t *Timer) Reset(d Duration) bool {
	if t.alarm == nil {
		panic("time: Reset called on uninitialized Timer")
	}
	return t.alarm.reset(d, 0)
}

type Ticker struct {
	C     <-chan Time
	alarm *alarm
}

func NewTicker(d Duration) *Ticker {
	if d <= 0 {
		panic("non-positive interval for NewTicker")
	}
	a := newAlarm(d, d)
	return &Ticker{a.channel, a}
}

func Tick(d Duration) <-chan Time {
	if d <= 0 {
		return nil
	}
	return newAlarm(d, d).channel
}

func (t *Ticker) Stop() {
	if t.alarm != nil {
		t.alarm.stop()
	}
}

func (t *Ticker) Reset(d Duration) {
	if d <= 0 {
		panic("non-positive interval for Ticker.Reset")
	}
	if t.alarm == nil {
		panic("time: Reset called on uninitialized Ticker")
	}
	t.alarm.reset(d, d)
}
