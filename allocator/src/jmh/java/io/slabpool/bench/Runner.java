package io.slabpool.bench;

import io.slabpool.bench.run.Trial;
import io.slabpool.bench.suite.Suite;

/** The program of a trial's JVM, which answers each line of input with one measurement. Any thread's failure ends it. */
public final class Runner {

    private Runner() {}

    public static void main(String[] args) throws Exception {
        Thread.setDefaultUncaughtExceptionHandler((_, failure) -> {
            failure.printStackTrace();
            Runtime.getRuntime().halt(1);
        });
        Trial.Subject subject = null;
        while (IO.readln() != null) {
            subject = subject == null ? Suite.open() : subject;
            IO.println(subject.measure());
        }
        Runtime.getRuntime().halt(0);
    }
}
