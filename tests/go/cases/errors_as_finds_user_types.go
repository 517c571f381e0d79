// Checks that errors.As and errors.Is walk wrapped and joined errors of user-declared types.
package main

import (
	"errors"
	"fmt"
)

var errDisk = errors.New("disk full")

type quotaError struct {
	over  int
	cause error
}

func (q *quotaError) Error() string { return fmt.Sprintf("over by %d: %v", q.over, q.cause) }
func (q *quotaError) Unwrap() error { return q.cause }

type status int

func (s status) Error() string   { return fmt.Sprintf("status %d", int(s)) }
func (s status) Retryable() bool { return s >= 500 }

func main() {
	chain := fmt.Errorf("upload: %w", errors.Join(status(503), &quotaError{12, errDisk}))
	var quota *quotaError
	if errors.As(chain, &quota) {
		fmt.Println("quota", quota.over)
	}
	var retry interface{ Retryable() bool }
	if errors.As(chain, &retry) {
		fmt.Println("retry", retry.Retryable())
	}
	var code status
	fmt.Println(errors.As(errDisk, &code), errors.Is(chain, errDisk))
	fmt.Println(errors.Is(chain, status(503)), errors.Is(chain, status(404)))
	fmt.Printf("%q\n", chain.Error())
}

// expect: quota 12
// expect: retry true
// expect: false true
// expect: true false
// expect: "upload: status 503\nover by 12: disk full"
