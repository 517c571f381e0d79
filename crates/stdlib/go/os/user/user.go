// Package user looks up users and groups in /etc/passwd and /etc/group.
package user

import (
	"os"
	"slices"
	"strconv"
	"strings"
)

type User struct {
	Uid      string
	Gid      string
	Username string
	Name     string
	HomeDir  string
}

type Group struct {
	Gid  string
	Name string
}

type UnknownUserError string
type UnknownUserIdError int
type UnknownGroupError string
type UnknownGroupIdError string

func (e UnknownUserError) Error() string    { return "user: unknown user " + string(e) }
func (e UnknownUserIdError) Error() string  { return "user: unknown userid " + strconv.Itoa(int(e)) }
func (e UnknownGroupError) Error() string   { return "group: unknown group " + string(e) }
func (e UnknownGroupIdError) Error() string { return "group: unknown groupid " + string(e) }

// Both files begin their lines with a name, a password and a number.
const nameField, idField = 0, 2

func records(path string, width int) (found [][]string, err error) {
	text, err := os.ReadFile(path)
	for line := range strings.Lines(string(text)) {
		fields := strings.Split(strings.TrimSpace(line), ":")
		if len(fields) >= width && fields[nameField] != "" && !strings.ContainsAny(fields[nameField][:1], "#+-") {
			found = append(found, fields)
		}
	}
	return found, err
}

func find(path string, width, field int, wanted string, missing error) ([]string, error) {
	all, err := records(path, width)
	if err != nil {
		return nil, err
	}
	for _, fields := range all {
		if fields[field] == wanted {
			return fields, nil
		}
	}
	return nil, missing
}

func findUser(field int, wanted string, missing error) (*User, error) {
	fields, err := find("/etc/passwd", 6, field, wanted, missing)
	if err != nil {
		return nil, err
	}
	fullName, _, _ := strings.Cut(fields[4], ",")
	return &User{fields[idField], fields[3], fields[nameField], fullName, fields[5]}, nil
}

func findGroup(field int, wanted string, missing error) (*Group, error) {
	fields, err := find("/etc/group", 4, field, wanted, missing)
	if err != nil {
		return nil, err
	}
	return &Group{fields[idField], fields[nameField]}, nil
}

func Lookup(username string) (*User, error) {
	return findUser(nameField, username, UnknownUserError(username))
}

func LookupId(uid string) (*User, error) {
	number, err := strconv.Atoi(uid)
	if err != nil {
		return nil, err
	}
	return findUser(idField, uid, UnknownUserIdError(number))
}

func LookupGroup(name string) (*Group, error) {
	return findGroup(nameField, name, UnknownGroupError(name))
}
func LookupGroupId(gid string) (*Group, error) {
	return findGroup(idField, gid, UnknownGroupIdError(gid))
}

// Current falls back on the environment for a user who is not listed.
func Current() (*User, error) {
	uid := strconv.Itoa(os.Getuid())
	listed, err := LookupId(uid)
	if name, home := os.Getenv("USER"), os.Getenv("HOME"); err != nil && name != "" && home != "" {
		return &User{Uid: uid, Gid: strconv.Itoa(os.Getgid()), Username: name, HomeDir: home}, nil
	}
	return listed, err
}

func (u *User) GroupIds() ([]string, error) {
	groups, err := records("/etc/group", 4)
	if err != nil {
		return nil, err
	}
	ids := []string{u.Gid}
	for _, fields := range groups {
		if fields[idField] != u.Gid && slices.Contains(strings.Split(fields[3], ","), u.Username) {
			ids = append(ids, fields[idField])
		}
	}
	return ids, nil
}
