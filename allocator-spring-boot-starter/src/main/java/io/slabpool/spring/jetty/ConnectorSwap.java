package io.slabpool.spring.jetty;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.eclipse.jetty.io.SelectorManager;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.NetworkConnectionLimit;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.springframework.boot.jetty.JettyServerCustomizer;
import org.springframework.boot.jetty.JettyWebServerFactory;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.web.server.Ssl;
import org.springframework.boot.web.server.WebServerSslBundle;

/**
 * Puts a server's connectors on a pool. A connector's buffer pool is final and Boot has no hook for it, so each is
 * replaced by a copy.
 *
 * <p>Boot's connector is replaced before any other customizer runs, so they all configure, and may keep, the one that
 * serves. Connectors that those customizers add are replaced after them, where a copy can be faithful.
 */
final class ConnectorSwap {

    private static final Log log = LogFactory.getLog("io.slabpool.spring");

    private final JettyWebServerFactory factory;
    private final Loans loans;

    private ConnectorSwap(JettyWebServerFactory factory, Loans loans) {
        this.factory = factory;
        this.loans = loans;
    }

    static void install(JettyWebServerFactory factory, Loans loans) {
        ConnectorSwap swap = new ConnectorSwap(factory, loans);
        List<JettyServerCustomizer> customizers = new ArrayList<>(factory.getServerCustomizers());
        customizers.addFirst(swap::swapBootsConnector);
        customizers.addLast(swap::swapAddedConnectors);
        factory.setServerCustomizers(customizers);
    }

    private void swapBootsConnector(Server server) {
        swap(server, connector -> isPlain(connector) || isBoots(connector));
        // The limit is bound to the connector it was made for.
        for (NetworkConnectionLimit limit : server.getBeans(NetworkConnectionLimit.class)) {
            server.removeBean(limit);
            server.addBean(new BootsLimit(limit.getMaxNetworkConnectionCount(), server.getConnectors()));
        }
        // This check is all that Boot's TLS connector adds to a plain one.
        Ssl ssl = factory.getSsl();
        if (ssl != null && ssl.isEnabled()) {
            SslBundle bundle = WebServerSslBundle.get(ssl, factory.getSslBundles());
            bundle.getKey().assertContainsAlias(bundle.getStores().getKeyStore());
        }
    }

    private void swapAddedConnectors(Server server) {
        // Jetty's limits do not tell which connectors they are bound to, and would not follow a copy.
        if (server.getBeans(SelectorManager.AcceptListener.class).stream().allMatch(BootsLimit.class::isInstance)) {
            swap(server, ConnectorSwap::isPlain);
        }
        for (Connector connector : server.getConnectors()) {
            if (!(connector.getByteBufferPool() instanceof SlabByteBufferPool)) {
                log.warn("Jetty connector " + connector + " does not use pool '"
                        + loans.pool().name() + "': it has a buffer"
                        + " pool of its own, or cannot be copied without loss. To put it on the pool, construct it with"
                        + " server.getConnectors()[0].getByteBufferPool().");
            }
        }
    }

    private void swap(Server server, Predicate<ServerConnector> canCopy) {
        SlabByteBufferPool buffers = new SlabByteBufferPool(loans, server.getByteBufferPool());
        Connector[] connectors = server.getConnectors().clone();
        for (int i = 0; i < connectors.length; i++) {
            if (connectors[i] instanceof ServerConnector connector
                    && isUntouched(connector)
                    && canCopy.test(connector)) {
                connectors[i] = Connectors.copy(connector, buffers);
            }
        }
        server.setConnectors(connectors);
    }

    /** Whether nobody has opened the connector, or given it a buffer pool of its own. */
    private static boolean isUntouched(ServerConnector connector) {
        return !connector.isOpen()
                && connector.getByteBufferPool().equals(connector.getServer().getByteBufferPool());
    }

    private static boolean isPlain(ServerConnector connector) {
        return connector.getClass() == ServerConnector.class;
    }

    private static boolean isBoots(ServerConnector connector) {
        return connector.getClass().getPackageName().equals(JettyWebServerFactory.class.getPackageName());
    }

    /** {@code server.jetty.max-connections}, which is known to be bound to Boot's connector alone. */
    private static final class BootsLimit extends NetworkConnectionLimit {

        BootsLimit(int connections, Connector[] connectors) {
            super(connections, connectors);
        }
    }
}
