package io.slabpool.spring.jetty;

import org.eclipse.jetty.io.ByteBufferPool;
import org.eclipse.jetty.server.ConnectionFactory;
import org.eclipse.jetty.server.ServerConnector;

/** Copies connectors. A test compares every primitive and string property, to catch any that Jetty adds. */
final class Connectors {

    private Connectors() {}

    /** Returns a connector like {@code original}, which has not been started, on another buffer pool. */
    static ServerConnector copy(ServerConnector original, ByteBufferPool buffers) {
        ServerConnector copy = new ServerConnector(
                original.getServer(),
                original.getExecutor(),
                original.getScheduler(),
                buffers,
                original.getAcceptors(),
                original.getSelectorManager().getSelectorCount(),
                original.getConnectionFactories().toArray(ConnectionFactory[]::new));
        copy.setName(original.getName());
        copy.setHost(original.getHost());
        copy.setPort(original.getPort());
        copy.setDefaultProtocol(original.getDefaultProtocol());
        copy.setIdleTimeout(original.getIdleTimeout());
        copy.setShutdownIdleTimeout(original.getShutdownIdleTimeout());
        copy.setAccepting(original.isAccepting());
        copy.setAcceptorPriorityDelta(original.getAcceptorPriorityDelta());
        copy.setAcceptQueueSize(original.getAcceptQueueSize());
        copy.setInheritChannel(original.isInheritChannel());
        copy.setReuseAddress(original.getReuseAddress());
        copy.setReusePort(original.isReusePort());
        copy.setAcceptedTcpNoDelay(original.getAcceptedTcpNoDelay());
        copy.setAcceptedReceiveBufferSize(original.getAcceptedReceiveBufferSize());
        copy.setAcceptedSendBufferSize(original.getAcceptedSendBufferSize());
        copy.getSelectorManager()
                .setConnectTimeout(original.getSelectorManager().getConnectTimeout());

        for (Object bean : original.getBeans()) {
            if (!bean.equals(original.getSelectorManager()) && !bean.equals(original.getByteBufferPool())) {
                addLike(original, copy, bean);
            }
        }
        original.getEventListeners().forEach(copy::addEventListener);
        original.getSelectorManager().getEventListeners().forEach(copy.getSelectorManager()::addEventListener);
        return copy;
    }

    private static void addLike(ServerConnector original, ServerConnector copy, Object bean) {
        if (original.isAuto(bean)) {
            copy.addBean(bean);
        } else {
            copy.addBean(bean, original.isManaged(bean));
        }
    }
}
