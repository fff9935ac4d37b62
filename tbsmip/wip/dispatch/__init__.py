"""The fleet's queue under the rules that send a near vehicle: sttf and mod-fcfs. docs/dispatch.md derives it."""
