package io.slabpool.spring.web;

import io.slabpool.spring.web.AllocatorWebAutoConfiguration.PoolIsNamed;
import java.util.List;
import org.apache.coyote.http11.AbstractHttp11Protocol;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBooleanProperty;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.tomcat.TomcatWebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.boot.webmvc.autoconfigure.WebMvcAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.Ordered;
import org.springframework.core.env.Environment;
import org.springframework.http.converter.HttpMessageConverters;
import org.springframework.web.filter.FormContentFilter;
import org.springframework.web.method.support.HandlerMethodReturnValueHandler;
import org.springframework.web.servlet.DispatcherServlet;
import org.springframework.web.servlet.HandlerMapping;
import org.springframework.web.servlet.config.annotation.InterceptorRegistry;
import org.springframework.web.servlet.config.annotation.WebMvcConfigurationSupport;
import org.springframework.web.servlet.config.annotation.WebMvcConfigurer;

/** Spools in Spring MVC. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
@ConditionalOnClass({DispatcherServlet.class, WebMvcAutoConfiguration.class})
class ServerConfiguration {

    @Bean
    WebMvcConfigurer allocatorWebMvcConfigurer(ObjectProvider<Bodies> bodies) {
        return new WebMvcConfigurer() {
            @Override
            public void configureMessageConverters(HttpMessageConverters.ServerBuilder builder) {
                new ServerSpoolConverter(bodies.getIfAvailable()).addTo(builder);
            }

            @Override
            public void addInterceptors(InterceptorRegistry registry) {
                bodies.ifAvailable(
                        found -> registry.addInterceptor(new HeadCheck(found)).order(Ordered.LOWEST_PRECEDENCE));
            }

            @Override
            public void addReturnValueHandlers(List<HandlerMethodReturnValueHandler> handlers) {
                bodies.ifAvailable(_ -> handlers.add(new Results()));
            }
        };
    }

    @Configuration(proxyBeanMethods = false)
    @Conditional(PoolIsNamed.class)
    static class WithPool {

        @Bean
        Refusals allocatorWebRefusals() {
            return new Refusals();
        }

        @Bean
        RawFormFilter allocatorRawFormFilter(ObjectProvider<HandlerMapping> mappings) {
            return new RawFormFilter(new SpoolHandlers(mappings));
        }

        /** It has the name and the conditions of Boot's. */
        @Bean
        @ConditionalOnMissingBean({FormContentFilter.class, WebMvcConfigurationSupport.class})
        @ConditionalOnBooleanProperty(name = "spring.mvc.formcontent.filter.enabled", matchIfMissing = true)
        RawFormFilter.FormContent formContentFilter(ObjectProvider<HandlerMapping> mappings) {
            return new RawFormFilter.FormContent(new SpoolHandlers(mappings));
        }
    }

    /** Tomcat closes a request's stream with its response, and drops the rest of a {@link RefusedBody} itself. */
    @Configuration(proxyBeanMethods = false)
    @Conditional(PoolIsNamed.class)
    @ConditionalOnClass({TomcatWebServerFactory.class, AbstractHttp11Protocol.class})
    static class OnTomcat {

        private static final int DEFAULT_SWALLOW_SIZE = 2 << 20;

        @Bean
        WebServerFactoryCustomizer<TomcatWebServerFactory> allocatorWebSwallowSize(Environment environment) {
            boolean isSet = Binder.get(environment)
                    .bind("server.tomcat.max-swallow-size", String.class)
                    .isBound();
            return factory -> factory.addConnectorCustomizers(connector -> {
                if (!isSet
                        && connector.getProtocolHandler() instanceof AbstractHttp11Protocol<?> http
                        && http.getMaxSwallowSize() == DEFAULT_SWALLOW_SIZE) {
                    http.setMaxSwallowSize(RefusedBody.MOST_DROPPED);
                }
            });
        }
    }
}
