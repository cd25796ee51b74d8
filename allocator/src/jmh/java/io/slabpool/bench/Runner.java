package io.slabpool.bench;

import io.slabpool.bench.run.Trial;
import io.slabpool.bench.suite.Section;

/** The program of a measuring JVM, the other end of {@link Jvm}. It ends with its input, or with any thread's failure. */
public final class Runner {

    private Runner() {}

    public static void main(String[] args) throws Exception {
        Thread.setDefaultUncaughtExceptionHandler((_, failure) -> {
            failure.printStackTrace();
            Runtime.getRuntime().halt(1);
        });
        Trial.Subject subject = null;
        for (String id = IO.readln(); id != null; id = IO.readln()) {
            if (subject == null) {
                subject = open(id);
            }
            IO.println(id.isEmpty() ? subject.finish() : subject.measure());
            subject = id.isEmpty() ? null : subject;
        }
        Runtime.getRuntime().halt(0);
    }

    static Trial.Subject open(String id) throws Exception {
        String ownId = id.replace(Baseline.SUFFIX, "");
        Trial trial = Section.all().stream()
                .flatMap(Section::trials)
                .filter(each -> each.id().equals(ownId))
                .findFirst()
                .orElseThrow();
        return trial.subject().call();
    }
}
