package io.slabpool.advice;

import static java.util.stream.Collectors.toMap;

import io.slabpool.advice.Window.Span;
import io.slabpool.limit.Admission;
import io.slabpool.pressure.Pressure;
import io.slabpool.pressure.Tenant;
import io.slabpool.slab.Geometry;
import io.slabpool.slab.SizeClasses;
import io.slabpool.store.Account;
import io.slabpool.store.KeyValueStore;
import io.slabpool.store.Stores;
import io.slabpool.support.Bits;
import io.slabpool.support.Sizes;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongSupplier;

/** Advises on the pool's {@code max-size}, and on the limits of its stores. Thread-safe. */
public final class SizeAdvisor {

    private static final int MOST_STORES = 3;

    private record Totals(long exhaustions, long waits, Map<KeyValueStore, StoreUse> stores) {}

    /** A store that is too small. */
    private record Want(KeyValueStore store, StoreUse use, int doublings) {

        long moreBytes() {
            return (store.account.bytes() << doublings) - store.account.bytes();
        }

        String evidence(Span<?> span) {
            return "cache '" + store.name + "' is too small. It had " + Math.round(use.percentAt(0)) + "% hits and "
                    + use.evictions() + " evictions " + span.inWords() + ", and would have had about "
                    + Math.round(use.percentAt(doublings)) + "% hits at "
                    + (doublings == 1 ? "twice" : (1 << doublings) + " times") + " its size.";
        }
    }

    private final SizeClasses classes;
    private final Stores stores;
    private final Tenant tenant;
    private final Window<Totals> window;

    public SizeAdvisor(SizeClasses classes, Admission admission, Stores stores, Tenant tenant, LongSupplier clock) {
        this.classes = classes;
        this.stores = stores;
        this.tenant = tenant;
        this.window = new Window<>(
                () -> new Totals(
                        admission.exhaustions(),
                        admission.waits(),
                        stores.all().stream().collect(toMap(store -> store, StoreUse::of))),
                clock);
    }

    /** Follows a change of {@code max-size}. */
    public synchronized void restart() {
        window.restart();
    }

    public synchronized List<Suggestion> advise() {
        Span<Totals> span = window.look();
        boolean capped = stores.withheldBytes() > 0; // so that no setting would let a store grow
        List<Want> wants = capped ? List.of() : wantsOf(span);
        List<Suggestion> advice = new ArrayList<>();
        forRefusals(span, wants)
                .or(() -> capped ? forPressure() : forStores(span, wants))
                .ifPresent(advice::add);
        wants.forEach(want -> forOwnLimit(span, want).ifPresent(advice::add));
        return advice;
    }

    /** How much the refused wanted in all cannot be known, since they may have asked again. */
    private Optional<Suggestion> forRefusals(Span<Totals> span, List<Want> wants) {
        long exhaustions = span.now().exhaustions - span.before().exhaustions;
        long waits = span.now().waits - span.before().waits;
        if (exhaustions == 0 && waits == 0) {
            return Optional.empty();
        }
        long size = Math.max(2 * Math.max(classes.slabs().maxSize(), classes.takenBytes()), poolSizeFor(wants));
        return raiseTo(
                size,
                span.inWords() + ", requests found the pool full: " + exhaustions + " got no block, and " + waits
                        + " waited. If its use never falls, see first who holds it.");
    }

    private Optional<Suggestion> forStores(Span<Totals> span, List<Want> wants) {
        return wants.isEmpty()
                ? Optional.empty()
                : raiseTo(
                        poolSizeFor(wants),
                        Collections.max(wants, Comparator.comparingLong(Want::moreBytes))
                                .evidence(span));
    }

    private Optional<Suggestion> forPressure() {
        if (!stores.areAtCap() || tenant.container().filter(Pressure::isLasting).isEmpty()) {
            return Optional.empty();
        }
        return Optional.of(new Suggestion(
                "max-size",
                null,
                Sizes.roundedDown(Math.max(Bits.alignDown(stores.poolSizeFor(stores.cap()), step()), step())),
                "for over a minute, the container has had room for only " + Sizes.roundedDown(stores.cap())
                        + " of this pool's cached values. Or give the container more memory."));
    }

    private static Optional<Suggestion> forOwnLimit(Span<Totals> span, Want want) {
        Account account = want.store.account;
        if (account.entries() >= account.maxEntries - account.maxEntries / 16) {
            String entries = Long.toString(account.maxEntries << want.doublings);
            return Optional.of(new Suggestion("max-entries", want.store.name, entries, want.evidence(span)));
        }
        if (account.maxBytes <= Geometry.LARGEST_RANGE && account.maxBytes < account.bytes() << want.doublings) {
            long bytes = Math.max(account.bytes(), want.store.limit()) << want.doublings;
            return Optional.of(
                    new Suggestion("max-size", want.store.name, Sizes.roundedUp(bytes), want.evidence(span)));
        }
        return Optional.empty();
    }

    private Optional<Suggestion> raiseTo(long wanted, String evidence) {
        long size = Math.min(Bits.alignUp(wanted, step()), Geometry.LARGEST_RANGE);
        long more = size - classes.slabs().maxSize();
        if (wanted <= classes.slabs().maxSize() || more <= 0) {
            return Optional.empty();
        }
        boolean fits = tenant.container()
                .map(container -> container.promisedBytes() + more <= container.cgroup.memory())
                .orElse(true);
        return Optional.of(new Suggestion(
                "max-size",
                null,
                Sizes.roundedUp(size),
                evidence
                        + (fits ? "" : " The container needs more memory for that.")
                        + (size <= classes.slabs().memory().byteSize() ? "" : " It takes a restart.")));
    }

    private long poolSizeFor(List<Want> wants) {
        return stores.poolSizeFor(
                stores.heldBytes() + wants.stream().mapToLong(Want::moreBytes).sum());
    }

    private long step() {
        return classes.geometry().maxSizeStep();
    }

    /** Those with the most hits to gain come first. */
    private static List<Want> wantsOf(Span<Totals> span) {
        List<Want> wants = new ArrayList<>();
        span.now().stores.forEach((store, total) -> {
            StoreUse before = span.before().stores.get(store);
            StoreUse use = before == null ? total : total.since(before);
            wants.add(new Want(store, use, use.doublings(store.account.entries())));
        });
        return wants.stream()
                .filter(want -> want.doublings > 0)
                .sorted(Comparator.comparingLong(want -> -want.use.gains().getFirst()))
                .limit(MOST_STORES)
                .toList();
    }
}
