package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"strings"
	"syscall"
	"time"
)

func main() {
	// More than a pipe holds, so the reader and the writer must each wait for the other.
	r, w, _ := os.Pipe()
	go func() {
		w.Write(make([]byte, 300_000))
		w.Close()
	}()
	fmt.Println(io.Copy(io.Discard, r))

	r, w, _ = os.Pipe()
	r.SetReadDeadline(time.Now().Add(time.Millisecond))
	fmt.Println(r.Read(make([]byte, 1)))
	r.SetReadDeadline(time.Time{})
	time.AfterFunc(time.Millisecond, func() { r.Close() })
	fmt.Println(r.Read(make([]byte, 1)))
	w.Close()

	shell := exec.Command("sh", "-c", `cat; echo " $NAME" >&2; exit 3`)
	shell.Stdin, shell.Env = strings.NewReader("piped"), append(os.Environ(), "NAME=child")
	output, err := shell.CombinedOutput()
	fmt.Printf("%q %v\n", output, err)
	fmt.Println(exec.Command("./no-such-program").Run())

	ctx, cancel := context.WithCancel(context.Background())
	sleeper := exec.CommandContext(ctx, "sleep", "100")
	sleeper.Start()
	cancel()
	fmt.Println(sleeper.Wait())

	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGUSR1)
	defer stop()
	syscall.Kill(os.Getpid(), syscall.SIGUSR1)
	<-ctx.Done()
	fmt.Println(context.Cause(ctx))
}

// expect: 300000 <nil>
// expect: 0 read |0: i/o timeout
// expect: 0 read |0: file already closed
// expect: "piped child\n" exit status 3
// expect: fork/exec ./no-such-program: no such file or directory
// expect: signal: killed
// expect: user defined signal 1 signal received
