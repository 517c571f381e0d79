package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"time"
)

func main() {
	flags := flag.NewFlagSet("tool", flag.ContinueOnError)
	flags.SetOutput(os.Stdout)
	verbose, name := flags.Bool("v", false, "say more"), flags.String("name", "anon", "`who` to greet")
	wait := flags.Duration("wait", time.Second, "how long")
	fmt.Println(flags.Parse([]string{"-v", "--name=Ann", "-wait", "2m", "--", "-rest"}), *verbose, *name, *wait, flags.Args())
	flags.Parse([]string{"-wait=soon"})

	logger := log.New(os.Stdout, "tool: ", log.Lshortfile|log.Lmsgprefix)
	logger.Printf("%d lines", 1)
	defer func() { fmt.Println(recover()) }()
	logger.Panic("the end")
}

// expect: <nil> true Ann 2m0s [-rest]
// expect: invalid value "soon" for flag -wait: parse error
// expect: Usage of tool:
// expect:   -name who
// expect:     	who to greet (default "anon")
// expect:   -v	say more
// expect:   -wait duration
// expect:     	how long (default 1s)
// expect: flag_and_log.go:20: tool: 1 lines
// expect: flag_and_log.go:22: tool: the end
// expect: the end
