package main

import (
	"context"
	"errors"
	"fmt"
	"time"
)

type key struct{}

func main() {
	timer := time.NewTimer(time.Nanosecond)
	time.Sleep(time.Millisecond)
	fmt.Println(len(timer.C), cap(timer.C), timer.Reset(time.Hour))
	select {
	case <-timer.C:
		fmt.Println("stale value")
	default:
		fmt.Println(timer.Stop(), timer.Stop())
	}

	ticker := time.NewTicker(time.Millisecond)
	first, second := <-ticker.C, <-ticker.C
	ticker.Stop()
	fmt.Println(second.After(first))

	parent, cancel := context.WithCancelCause(context.WithValue(context.Background(), key{}, "v"))
	child, stop := context.WithTimeout(parent, time.Hour)
	defer stop()
	ran := make(chan string)
	context.AfterFunc(child, func() { ran <- "after" })
	cancel(errors.New("reason"))
	fmt.Println(<-ran, child.Err(), context.Cause(child), child.Value(key{}), context.WithoutCancel(child).Err(), parent)

	brief, stop := context.WithTimeout(context.Background(), time.Millisecond)
	defer stop()
	<-brief.Done()
	fmt.Println(brief.Err())
}

// expect: 0 0 true
// expect: true false
// expect: true
// expect: after context canceled reason v <nil> context.Background.WithValue(main.key, v).WithCancel
// expect: context deadline exceeded
